"""What recordings that come from files have in common."""

from pathlib import Path

from eegreview.recording.recording import Recording


class FileRecording(Recording):
    stated_units: tuple[str, ...]
    """Of each channel's numbers, as the file spells them."""
    companions: tuple[Path, ...] = ()
    """The other files of a format that has several."""


def files_of(recording: Recording) -> tuple[Path, ...]:
    """Every file that must never be overwritten."""
    return (recording.path, *(recording.companions if isinstance(recording, FileRecording) else ()))


def stated_units_of(recording: Recording) -> tuple[str, ...]:
    if isinstance(recording, FileRecording):
        return recording.stated_units
    return tuple(channel.unit for channel in recording.uncorrected.channels)
