"""The part of the report that the clinician signs: heading, patient, the five sections and the signature."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import zip_longest

from eegreview.export.report import wording
from eegreview.export.report.case import Case
from eegreview.export.report.flow import ACCENT, BODY_PT, GREY, INK, SIDE_MM, WARNING, Fact, Flow
from eegreview.export.report.letterhead import Letterhead
from eegreview.export.report.manuscript import SECTIONS

_LOGO_MM = (45.0, 16.0)
_MOST_HEADING_LINES = 8


def write_letter(flow: Flow, case: Case, measured: Mapping[str, Sequence[Fact]], letterhead: Letterhead) -> None:
    _write_letterhead(flow, letterhead)
    _write_title(flow, case)
    for section, title in SECTIONS.items():
        text = case.manuscript.texts.get(section, "").strip()
        flow.heading(title, keep_mm=6)
        if text:
            flow.paragraph(text, BODY_PT + 0.5, bold=section == "impression")
        if section in measured:
            if text:
                flow.note("Measured by the software:")
            flow.facts([[fact] for fact in measured[section]], label_mm=28, size_pt=8)
        elif not text:
            flow.paragraph("None given." if case.signature else "Not yet written by the clinician.", colour=GREY)
    _write_signature(flow, case)


def _write_letterhead(flow: Flow, letterhead: Letterhead) -> None:
    document, top = flow.document, 13.0
    flow.y = top
    if letterhead.logo_png:
        document.image(io.BytesIO(letterhead.logo_png), SIDE_MM, top, *_LOGO_MM, keep_aspect_ratio=True)
        flow.y += _LOGO_MM[1]
    lines = (
        flow.wrap(letterhead.heading.strip(), flow.width - _LOGO_MM[0] - 5, 9, bold=True) if letterhead.heading else []
    )
    for index, line in enumerate(lines[:_MOST_HEADING_LINES]):
        top += 4
        size_pt, colour = (8, GREY) if index else (9, INK)
        document.put_text(SIDE_MM + flow.width, top, line, size_pt, colour, bold=not index, align="right")
    flow.y = max(flow.y, top) + 2


def _write_title(flow: Flow, case: Case) -> None:
    box = flow.take(11)
    flow.document.put_text(box.left, box.bottom - 2.5, "EEG report", 18, ACCENT, bold=True)
    state, colour = ("Final", ACCENT) if case.signature else ("DRAFT: not finalised by a reviewer", WARNING)
    flow.document.put_text(box.right, box.bottom - 2.5, state, 10, colour, bold=True, align="right")
    flow.rule(ACCENT, 0.6)
    flow.y += 2
    rows = zip_longest(wording.patient_facts(case), wording.recording_facts(case), fillvalue=("", ""))
    flow.facts(list(rows), label_mm=23)


def _write_signature(flow: Flow, case: Case) -> None:
    flow.keep(9)
    flow.y += 3
    flow.rule()
    flow.y += 1.5
    if signature := case.signature:
        when = "withheld" if case.manuscript.deidentify else f"{datetime.fromisoformat(signature.time):%Y-%m-%d %H:%M}"
        flow.facts([[("Finalised by", signature.reviewer), ("Date", when)]], label_mm=23)
    else:
        flow.paragraph("This is a draft. No reviewer has finalised it.", colour=WARNING, bold=True)
