"""Pauses and patient details in vendors' files, which MNE reads past."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

from eegreview.core.events import Event
from eegreview.recording.limits import MAX_TABLE_BYTES
from eegreview.recording.recording import Patient
from eegreview.recording.source_file import SourceFile
from eegreview.recording.text_encoding import decode_document
from eegreview.recording.vendors.mne_recording import Extras

_DAY_S = 86_400
_NIHON_KOHDEN_COMPANIONS = (".21E", ".LOG", ".PNT")


def _head(path: Path, most_bytes: int = MAX_TABLE_BYTES) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(min(most_bytes, path.stat().st_size))


def _sections(path: Path) -> dict[str, list[str]]:
    """The lines under each [heading]."""
    sections, heading = defaultdict(list), ""
    for line in map(str.strip, decode_document(_head(path)).splitlines()):
        if line.startswith("[") and line.endswith("]"):
            heading = line[1:-1].lower()
        elif line and not line.startswith(";"):
            sections[heading].append(line)
    return sections


def _settings(lines: list[str]) -> dict[str, str]:
    return {key.strip().lower(): value.strip() for key, _, value in (line.partition("=") for line in lines)}


def _birth_date(text: str, *layouts: str) -> date | None:
    for layout in layouts:
        with suppress(ValueError):
            return datetime.strptime(text, layout).date()
    return None


def _sex(text: str) -> str:
    return text[:1].upper() if text[:1].upper() in ("M", "F") else ""


def brainvision_extras(path: Path) -> Extras:
    """Each "New Segment" marker has its sample and its time."""
    name = _settings(_sections(path)["common infos"]).get("markerfile")
    if not name:
        return Extras()
    markers, starts = path.parent / name, []
    for line in _sections(markers)["marker infos"]:
        if found := re.fullmatch(r"Mk\d+=New Segment,[^,]*,(\d+),[^,]*,[^,]*,(\d{20})", line):
            with suppress(ValueError):
                starts.append((int(found[1]) - 1, datetime.strptime(found[2], "%Y%m%d%H%M%S%f")))
    return Extras([(sample, (at - starts[0][1]).total_seconds()) for sample, at in starts[1:]], companions=[markers])


def persyst_extras(path: Path) -> Extras:
    """[SampleTimes] gives the time of day at certain samples. MNE also drops comments that end after the last one."""
    sections = _sections(path)
    times = [(int(float(sample)), float(time_s)) for sample, time_s in _settings(sections["sampletimes"]).items()]
    restarts, days = [], 0
    for (_, before_s), (sample, time_s) in pairwise(times):
        days += time_s < before_s - _DAY_S / 2
        restarts.append((sample, time_s + days * _DAY_S - times[0][1]))
    comments = (line.split(",", 4) for line in sections["comments"])
    annotations = [Event(float(each[0]), max(float(each[1]), 0), each[4]) for each in comments if len(each) == 5]
    about = defaultdict(str, _settings(sections["patient"]))
    name = " ".join(filter(None, (about[key] for key in ("fullname", "first", "mi", "last")))).replace("_", " ")
    born = _birth_date(about["birthdate"], "%m/%d/%Y", "%d-%b-%Y", "%Y.%m.%d")
    return Extras(restarts, Patient(name, about["id"], _sex(about["sex"]), born, about["medicalrecordn"]), annotations)


def nihon_kohden_extras(path: Path) -> Extras:
    """Each block of samples has its own start, to the second."""
    with closing(SourceFile(path)) as file:
        blocks = list(_nihon_kohden_blocks(file))
    restarts, sample, on_time_s = [], 0, 0.0
    for start, tenths, rate_hz in blocks:
        if start and blocks[0][0] and (time_s := (start - blocks[0][0]).total_seconds()) >= on_time_s + 1:
            restarts.append((sample, on_time_s := time_s))
        sample, on_time_s = sample + tenths * rate_hz // 10, on_time_s + tenths / 10
    companions = [
        path.with_suffix(case(suffix)) for suffix in _NIHON_KOHDEN_COMPANIONS for case in (str.upper, str.lower)
    ]
    details = _head(path.with_suffix(".PNT"), 0x700) or _head(path.with_suffix(".pnt"), 0x700)
    code, name, sex, born = (
        decode_document(details[offset : offset + size].partition(b"\0")[0]).strip()
        for offset, size in ((0x604, 10), (0x62E, 20), (0x64A, 6), (0x660, 10))
    )
    patient = Patient(name, code, _sex(sex), _birth_date(born, "%Y/%m/%d"))
    return Extras(restarts, patient, companions=companions, all_volts=True)


def _nihon_kohden_blocks(file: SourceFile) -> Iterator[tuple[datetime | None, int, int]]:
    """The start, the duration in tenths of a second, and the rate."""
    (control,) = struct.unpack("<I", file.read(0x92, 4))
    for block in range(file.read(control + 17, 1)[0]):
        (address,) = struct.unpack("<I", file.read(control + 18 + 20 * block, 4))
        stamp, rate, tenths = struct.unpack("<6sHI", file.read(address + 0x14, 12))
        start = None
        with suppress(ValueError):
            start = datetime.strptime(stamp.hex(), "%y%m%d%H%M%S")  # Binary-coded decimal.
        yield start, tenths, rate & 0x3FFF


def nicolet_extras(path: Path) -> Extras:
    header = path.with_suffix(".head")
    about = defaultdict(str, _settings(_sections(header)[""]))
    return Extras(patient=Patient(code=about["pat_id"], details=about["adm_id"]), companions=[header])
