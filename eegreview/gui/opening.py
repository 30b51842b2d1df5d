"""All the disk work of opening a recording for review, for a worker thread."""

from dataclasses import dataclass
from pathlib import Path

from eegreview.recording.errors import OnlyAnnotations, RateNeeded
from eegreview.recording.opening import open_recording
from eegreview.recording.recording import Recording
from eegreview.review.lock import RecordingLock
from eegreview.review.review import Review
from eegreview.review.saved import Found, find_review


@dataclass(frozen=True, eq=False)
class Opened:
    recording: Recording
    review: Review
    found: Found
    lock: RecordingLock
    warnings: tuple[str, ...]


def open_for_review(path: Path, rate_hz: float | None) -> Opened | RateNeeded | OnlyAnnotations:
    """The two failures that the window can mend are returned; the others are raised."""
    try:
        recording = open_recording(path, rate_hz=rate_hz)
    except (RateNeeded, OnlyAnnotations) as need:
        return need
    lock = RecordingLock(recording)  # Before reading, so that what is read cannot go stale.
    try:
        found = find_review(recording)
        review = Review(found.contents)
        if lock.is_held_elsewhere:
            review.locked_because = (
                "This recording is open in another window, so this one only shows it. Mark it there, or close that "
                "window and open it again here"
            )
        return Opened(recording, review, found, lock, tuple(recording.warnings))
    except BaseException:
        lock.release()
        recording.close()
        raise
