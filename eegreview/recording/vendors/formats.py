"""Opens each vendor's format with the right reader."""

from pathlib import Path
from typing import Any

from eegreview.recording.recording import Recording
from eegreview.recording.vendors import extras
from eegreview.recording.vendors.mne_recording import Extras, MneRecording, through_mne
from eegreview.recording.vendors.persyst import PersystRecording


def open_vendor_file(path: Path) -> Recording:
    if path.suffix.lower() == ".lay":
        return PersystRecording(path)
    notes: list[str] = []
    with through_mne(path, notes) as mne:
        raw, found = _read(mne.io, path)
    return MneRecording(raw, path, found, notes)


def _read(readers: Any, path: Path) -> tuple[Any, Extras]:
    match path.suffix.lower():
        case ".vhdr":
            return readers.read_raw_brainvision(path), extras.brainvision_extras(path)
        case ".eeg":
            return readers.read_raw_nihon(path), extras.nihon_kohden_extras(path)
        case ".data":
            return readers.read_raw_nicolet(path, "eeg"), extras.nicolet_extras(path)
        case ".set":
            return readers.read_raw_eeglab(path), Extras()
        case ".gdf":
            return readers.read_raw_gdf(path), Extras()
        case _:
            return readers.read_raw_fif(path), Extras()
