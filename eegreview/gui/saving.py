"""Keeps an open review saved, and tells the reader when it is not."""

from PyQt6.QtCore import QObject, QTimer

from eegreview.gui.banners import Banners
from eegreview.gui.opening import Opened
from eegreview.gui.preferences import Preferences
from eegreview.gui.workers import messenger
from eegreview.review.edits import Edit
from eegreview.review.writer import ReviewWriter

_LATE_S = 2.0
_BANNER = "saving"


class Saving(QObject):
    def __init__(self, opened: Opened, preferences: Preferences, banners: Banners, parent: QObject) -> None:
        super().__init__(parent)
        self._opened, self._preferences, self._banners = opened, preferences, banners
        self.writer = ReviewWriter(opened.recording.fingerprint, opened.found, messenger(self, banners.say))
        self._timer = QTimer(self)
        self._timer.setInterval(500)
        self._timer.timeout.connect(self._check)
        if not opened.review.locked_because:
            opened.review.listeners.insert(0, self._record)

    def _record(self, edit: Edit) -> None:
        self.writer.reviewer = self._preferences.reviewer
        self.writer.record(edit)
        if not self._timer.isActive():
            self._timer.start()

    def _check(self) -> None:
        if failure := self.writer.failure:
            text = f"Your latest changes are NOT saved: {failure}. Keep this window open: it keeps trying."
            self._banners.say(text, _BANNER)
        elif self.writer.behind_s > _LATE_S:
            self._banners.say("Your latest changes are not saved yet: the disk is slow to answer.", _BANNER)
        else:
            self._banners.dismiss(_BANNER)
            if not self.writer.behind_s:
                self._timer.stop()

    def close(self) -> None:
        self._timer.stop()
        self.writer.close()
        self._opened.lock.release()
        self._opened.recording.close()
