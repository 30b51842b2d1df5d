import io
import json

import numpy as np
import pypdf
import pytest
from fpdf.enums import TextDirection

from eegreview.export.pdf_writing import document as document_module
from eegreview.export.pdf_writing.document import Document, _runs_from_the_left
from eegreview.export.pdf_writing.fonts import system_font_for
from eegreview.export.report.figures.description import Axis, Curve, Figure, Head, HeatMap, Note, Plot, Stretch
from eegreview.export.report.figures.plots import draw_figure
from eegreview.export.report.flow import Flow


def pages_of(document):
    return pypdf.PdfReader(io.BytesIO(document.output())).pages


def printed(text):
    document = Document()
    document.add_page()
    document.put_text(20, 20, text)
    return document, pages_of(document)[0].extract_text()


@pytest.mark.parametrize("text", ["Nguyễn Пётр Ωμέγα", "<b>bold</b> **x** {nb} (a\\b) [l](u) &amp;"])
def test_text_is_printed_as_typed(text):
    assert printed(text)[1] == text


@pytest.mark.parametrize("name", ["山田太郎", "สมชาย", "कमल", "דוד", "محمد"])
def test_a_name_in_another_script_is_printed_with_its_own_letters(name):
    if not system_font_for(frozenset(name)):
        pytest.skip("no installed font has this script")
    document, text = printed(name)
    assert sorted(text.strip().replace("\0", "")) == sorted(name)
    assert not document.missing_characters


def test_a_letter_that_no_font_has_is_printed_as_its_number(monkeypatch):
    monkeypatch.setattr(document_module, "system_font_for", lambda _characters: None)
    document, text = printed("Mr 山")
    assert (text, document.missing_characters) == ("Mr [U+5C71]", {"山"})


def test_a_dose_among_hebrew_words_stays_between_them_in_an_english_line():
    runs = list(_runs_from_the_left("Takes אבג 500 דהו daily", TextDirection.LTR))
    assert runs == [("Takes ", False), (" דהו", True), ("500", False), ("אבג ", True), (" daily", False)]


def test_wrapping_loses_nothing_and_overruns_nothing():
    flow = Flow(Document())
    text = "A few words, " * 30 + "x" * 300
    lines = flow.wrap(text, 60, 9)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(flow.document.text_width(line, 9) for line in lines) <= 60
    flow.document.close()


def a_figure():
    x = np.linspace(1, 30, 4000)
    curves = (Curve(x, np.where(x < 5, np.nan, 1 / x), "left"), Curve(x[::100], x[::100], down_to=0 * x[::100] + 1))
    heat_map = HeatMap(np.array([[0, 1, np.nan], [2, 3, 4]]), (0, 3), (0, 2), (0, 4), "dB")
    panels = (
        Plot(Axis("Hz"), Axis("power", logarithmic=True), "Curves", curves, notes=(Note(10, np.float64(0.1), "peak"),)),
        Plot(Axis(), Axis(), "Map", heat_map=heat_map, stretches=(Stretch(1, 2, "seizure"),)),
        Plot(Axis(), Axis(logarithmic=True), "Nothing", (Curve(x[:3], np.zeros(3)),)),
        Head(("Fp1", "T7", "T8", "O2", "Cz"), np.array([1.0, -9, 2, 1, 0])),
    )
    return Figure("Title", "Caption", panels, columns=2)


def drawn(figure):
    flow = Flow(Document())
    draw_figure(flow, figure)
    return pages_of(flow.document)[0]


def test_a_figure_survives_json():
    stored = json.dumps(a_figure().to_json(), allow_nan=False)
    again = Figure.from_json(json.loads(stored))
    assert json.dumps(again.to_json()) == stored
    np.testing.assert_array_equal(again.panels[1].heat_map.values, [[0, 1, np.nan], [2, 3, 4]])


def test_a_figure_is_drawn_as_vectors_with_its_labels():
    page = drawn(a_figure())
    assert not page.images
    assert all(
        label in page.extract_text() for label in ("Title", "Caption", "Curves", "peak", "left", "dB", "seizure")
    )
