"""Takes the measurements that need the recording's samples."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from eegreview.core.errors import Progress, no_progress, part_of
from eegreview.core.events import Status
from eegreview.core.terms import Category
from eegreview.export.report.case import Case
from eegreview.export.report.figure import Figure
from eegreview.pipeline.cache import Store
from eegreview.pipeline.cleaning_summary import CleaningSummary
from eegreview.pipeline.findings.background import Background, measure_background
from eegreview.pipeline.findings.foci import Average, Focus, average_discharge, find_foci
from eegreview.recording.file_recording import files_of
from eegreview.recording.source_file import naming_failures
from eegreview.recording.units import unit_doubt

LONG_S = 1800.0
"""A recording this long gets trends."""
_MOST_DRAWN = {Status.ACCEPTED: 6, Status.PROPOSED: 2}
_CHUNK_BYTES = 2**20

_checksums = Store(16)


@dataclass(frozen=True, eq=False)
class Findings:
    background: Background | None
    averages: dict[Status, list[tuple[Focus, Average]]]
    """Of the largest foci, for accepted discharges and for proposed ones."""
    checksums: dict[Path, str]
    """SHA-256 of each of the source's files."""
    trends: Figure | None
    cleaning: CleaningSummary | None
    doubt: str = ""
    """Why the amplitudes seem wrong, if they do."""
    doubted_gain: float = 1.0
    """What would mend them."""


def measure(case: Case, cleaning: CleaningSummary | None = None, progress: Progress = no_progress) -> Findings:
    recording = case.recording
    background = measure_background(recording, case.events, part_of(progress, 0, 0.1))
    averages = {}
    for status, most in _MOST_DRAWN.items():
        foci = find_foci(case.events_of(Category.DISCHARGE, status), recording.channels)[:most]
        averages[status] = [(focus, average) for focus in foci if (average := average_discharge(focus, recording))]
    checksums = {path: _checksum(path, part_of(progress, 0.1, 0.3)) for path in files_of(recording) if path.is_file()}
    trends = None
    findings = Findings(background, averages, checksums, trends, cleaning)
    if not (doubt := unit_doubt(recording)):
        return findings
    present = dict(recording.corrections.gains)
    gain = median(gain / present.get(name, 1.0) for name, gain in doubt.corrections.gains)
    return replace(findings, doubt=f"{doubt.message} Amplitudes here are not corrected.", doubted_gain=gain)


def _checksum(path: Path, progress: Progress) -> str:
    def compute() -> str:
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                digest.update(chunk)
                progress(min(file.tell() / status.st_size, 1))
        return digest.hexdigest()

    with naming_failures(path):
        status = path.stat()
        return _checksums.get((path.absolute(), status.st_size, status.st_mtime_ns), compute)
