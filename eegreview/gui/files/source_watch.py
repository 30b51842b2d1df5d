"""Tells the reader when the open recording's file goes away or is changed by another program."""

from collections.abc import Sequence
from pathlib import Path

from PyQt6.QtCore import QObject, QTimer

from eegreview.gui.widgets.banners import Banners
from eegreview.gui.workers import Worker

_INTERVAL_MS = 2000  # Polled, since network shares report no changes.
_BANNER = "source"

State = tuple[int, int] | str
"""A file's size and time of change, or why they cannot be had."""


class SourceWatch(QObject):
    def __init__(self, paths: Sequence[Path], banners: Banners, parent: QObject) -> None:
        super().__init__(parent)
        self._paths, self._banners, self._told = paths, banners, ""
        self._at_opening: dict[Path, State] | None = None
        self._looker = Worker(self, self._compare)
        self.timer = QTimer(self)
        self.timer.timeout.connect(self._look)
        self.timer.start(_INTERVAL_MS)
        self._look()

    def _look(self) -> None:
        paths = self._paths
        if not self._looker.is_busy:
            self._looker.request(lambda _ticket: {path: _state(path) for path in paths})

    def _compare(self, states: dict[Path, State]) -> None:
        if self._at_opening is None:
            self._at_opening = {path: state for path, state in states.items() if not isinstance(state, str)}
        changed = (path for path, state in self._at_opening.items() if states[path] != state)
        news = next((_news(path, states[path]) for path in changed), "")
        if news != self._told:  # Once dismissed, it stays away.
            self._told = news
            self._banners.dismiss(_BANNER)
            if news:
                self._banners.say(news, _BANNER)


def _state(path: Path) -> State:
    try:
        status = path.stat()
    except FileNotFoundError:
        return "it was moved or deleted, or its drive is gone"
    except OSError as error:
        return error.strerror or str(error)
    return status.st_size, status.st_mtime_ns


def _news(path: Path, state: State) -> str:
    if isinstance(state, str):
        return f"{path.name} is no longer there: {state}. While its pages still show, File > Export can save a copy."
    return f"{path.name} was changed by another program since it was opened. Open it again to see it as it is now."
