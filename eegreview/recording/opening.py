"""Opens a recording of any known format."""

from pathlib import Path

from eegreview.core.errors import FileError
from eegreview.recording.edf.header import looks_like_edf
from eegreview.recording.edf.reader import EdfRecording
from eegreview.recording.recording import Recording
from eegreview.recording.source_file import SourceFile

EDF_SUFFIXES = (".edf", ".bdf", ".rec")
VENDOR_SUFFIXES = (".eeg", ".lay", ".data", ".vhdr", ".set", ".gdf", ".fif", ".fif.gz")
TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".asc")
OPENABLE_SUFFIXES = EDF_SUFFIXES + VENDOR_SUFFIXES + TEXT_SUFFIXES


def open_recording(path: str | Path, *, rate_hz: float | None = None) -> Recording:
    """Raises `FileError`. `rate_hz` is for text files, which do not state it; other formats ignore it."""
    path = Path(path)
    file = SourceFile(path)
    try:
        if looks_like_edf(file) or path.suffix.lower() in EDF_SUFFIXES:
            return EdfRecording(file)
        raise FileError(f"{path}: it is not a recording in a known format")
    except BaseException:
        file.close()
        raise
