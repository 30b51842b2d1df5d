"""What the reader is told about a recording once it is open."""

from PyQt6.QtCore import QObject

from eegreview.gui.banners import Banners
from eegreview.gui.files.source_watch import SourceWatch
from eegreview.gui.messages import sentence
from eegreview.gui.opening import Opened
from eegreview.gui.session import Session
from eegreview.gui.workers import Worker
from eegreview.recording.file_recording import files_of
from eegreview.recording.units import UnitDoubt, unit_doubt

_UNITS = "units"


class Notices(QObject):
    def __init__(self, session: Session, opened: Opened, banners: Banners) -> None:
        super().__init__(session)
        self._session, self._banners = session, banners
        for notice in filter(None, (*opened.found.notices, session.review.locked_because)):
            banners.say(sentence(notice))
        if warnings := opened.warnings:
            more = f" There {'is 1 more' if len(warnings) == 2 else f'are {len(warnings) - 1} more'}." * (
                len(warnings) > 1
            )
            banners.say(
                sentence(warnings[0]) + more, offer=("Details…", lambda: session.command_wanted.emit("details"))
            )
        SourceWatch(files_of(session.recording), banners, self)
        self._checker = Worker(self, self._offer_correction, lambda _unreadable: None)  # The page says so already.
        session.recording_changed.connect(self._check_units)
        self._check_units()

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
