"""Undecided spikes and seizures in groups, to accept or reject together or to step through."""

import numpy as np
from PyQt6.QtWidgets import QHBoxLayout, QListWidget, QPushButton, QVBoxLayout, QWidget

from eegreview.core.events import Status
from eegreview.core.terms import Category, category_of
from eegreview.gui.session import Session
from eegreview.pipeline.findings.foci import find_foci


class ProposalsPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.list = session, QListWidget()
        self._groups: list[list[int]] = []
        column, buttons = QVBoxLayout(self), QHBoxLayout()
        column.addWidget(self.list)
        column.addLayout(buttons)
        for title, status in (("Accept group", Status.ACCEPTED), ("Reject group", Status.REJECTED)):
            buttons.addWidget(button := QPushButton(title))
            button.clicked.connect(lambda _checked, status=status: self._decide(status))
        self.list.clicked.connect(lambda index: session.show_event(self._groups[index.row()][0]))
        session.events_changed.connect(self._refresh)
        self._refresh()

    def _decide(self, status: Status) -> None:
        if (row := self.list.currentRow()) >= 0:
            self._session.review.decide(self._groups[row], status)

    def _refresh(self) -> None:
        review = self._session.review
        keys = np.flatnonzero(review.listed & review.columns.has_status(Status.PROPOSED)).tolist()
        key_of = {review.events[key]: key for key in keys}
        spikes = [event for event in key_of if category_of(event.label) is Category.DISCHARGE]
        groups = {"Seizures": [event for event in key_of if category_of(event.label) is Category.SEIZURE]}
        groups |= {focus.name: list(focus.events) for focus in find_foci(spikes, self._session.recording.channels)}
        self._groups = [[key_of[event] for event in events] for events in groups.values() if events]
        self.list.clear()
        self.list.addItems(f"{name} ×{len(events)}" for name, events in groups.items() if events)
