"""Times and shares as the report words them."""

from collections.abc import Iterable
from datetime import timedelta

from eegreview.export.page.times import time_text
from eegreview.recording.recording import Recording


def length_text(duration_s: float) -> str:
    if duration_s < 59.95:
        return f"{round(duration_s, 1 if duration_s >= 1 else 3):g} s"
    minutes, seconds = divmod(round(duration_s), 60)
    hours, minutes = divmod(minutes, 60)
    return " ".join(f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min"), (seconds, "s")) if count)


def elapsed_text(time_s: float) -> str:
    """From the first sample, as h:mm:ss.t."""
    return time_text(time_s, decimals=1)


def clock_text(recording: Recording, time_s: float) -> str:
    """The time of day as recorded, with the day's number in a recording that passes midnight. Empty if unknown."""
    if recording.start is None or abs(time_s) > 1e9:
        return ""
    at, end = (recording.start + timedelta(seconds=each) for each in (time_s, recording.duration_s))
    day = f"day {(at.date() - recording.start.date()).days + 1}, " if end.date() > recording.start.date() else ""
    return f"{day}{at:%H:%M:%S}"


def percent_text(share: float) -> str:
    """Never rounded to all or to nothing."""
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 0.99999 else f"{share:.0%}"


def share_covered(recording: Recording, stretches: Iterable[tuple[float, float]]) -> float:
    """The share of the recorded samples that lie in any of these stretches."""
    covered, reached_s, rate_hz = 0, 0.0, recording.eeg_rate_hz
    for start_s, stop_s in sorted(stretches):
        if stop_s > reached_s:
            covered += sum(span.last - span.first for span in recording.spans(max(start_s, reached_s), stop_s, rate_hz))
            reached_s = stop_s
    return covered / max(sum(segment.length(rate_hz) for segment in recording.segments), 1)
