"""What the reader is told about a recording once it is open."""

from PyQt6.QtCore import QObject

from eegreview.gui.files.source_watch import SourceWatch
from eegreview.gui.session import Session
from eegreview.gui.widgets.banners import Banners
from eegreview.gui.widgets.messages import sentence
from eegreview.gui.workers import Worker
from eegreview.recording.edf.identification import CLEANED
from eegreview.recording.file_recording import files_of
from eegreview.recording.units import UnitDoubt, unit_doubt

_UNITS = "units"


class Notices(QObject):
    def __init__(self, session: Session, banners: Banners) -> None:
        super().__init__(session)
        self._session, self._banners, recording = session, banners, session.recording
        Worker(self, self._tell_repairs, lambda _unreadable: None).request(lambda _ticket: recording.warnings)
        SourceWatch(files_of(recording), banners, self)
        self._checker = Worker(self, self._offer_correction, lambda _unreadable: None)  # The page says so already.
        session.recording_changed.connect(self._check_units)
        self._check_units()
        if CLEANED in recording.description:
            banners.say("This file is a cleaned export: even its “Original” traces are not as they were recorded.")

    def _tell_repairs(self, warnings: tuple[str, ...]) -> None:
        if warnings:
            others = len(warnings) - 1
            more = f" There {'is' if others == 1 else 'are'} {others} more." if others else ""
            offer = ("Details…", lambda: self._session.command_wanted.emit("details"))
            self._banners.say(sentence(warnings[0]) + more, offer=offer)

    def _check_units(self) -> None:
        recording = self._session.recording
        self._checker.request(lambda _ticket: unit_doubt(recording))

    def _offer_correction(self, doubt: UnitDoubt | None) -> None:
        self._banners.dismiss(_UNITS)
        if doubt:
            offer = (
                f"Read them as {doubt.unit}" if doubt.unit else "Correct it",
                lambda: self._session.correct(doubt.corrections, "Correct the units"),
            )
            self._banners.say(sentence(doubt.message), _UNITS, offer)
