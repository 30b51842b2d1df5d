"""The report's five sections: the clinician's text, with what the software measured beside it."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QPlainTextEdit, QSizePolicy, QTextBrowser, QWidget

from eegreview.export.report.flow import Fact
from eegreview.export.report.manuscript import MANUSCRIPT, SECTIONS, Manuscript
from eegreview.gui.session import Session
from eegreview.gui.widgets.messages import plain_label

_PROMPTS = {
    "history": "Why the EEG was requested; medication",
    "technical": "Conditions, state of the patient, activation procedures",
    "description": "Your description of the background and findings",
    "impression": "Only you write this",
    "correlation": "Only you write this",
}
_HEIGHTS = {"history": 2, "technical": 4, "description": 6, "impression": 3, "correlation": 2}
_MEASURED = ("technical", "description")


class Sections(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.editors = {section: QPlainTextEdit() for section in SECTIONS}
        self.measured = {section: QTextBrowser() for section in _MEASURED}
        texts, grid = Manuscript.of(session.review).texts, QGridLayout(self)
        grid.setVerticalSpacing(3)
        for place, (section, editor) in enumerate(self.editors.items()):
            title = plain_label(SECTIONS[section], wrap=False)
            title.setStyleSheet("font-weight: bold")
            editor.setAccessibleName(SECTIONS[section])
            editor.setPlainText(texts.get(section, ""))
            editor.setPlaceholderText(_PROMPTS[section])
            editor.setTabChangesFocus(True)
            editor.setReadOnly(bool(session.review.locked_because))
            editor.textChanged.connect(self._store)
            grid.addWidget(title, 2 * place, 0)
            grid.addWidget(editor, 2 * place + 1, 0, 1, 1 if section in _MEASURED else 2)
            grid.setRowStretch(2 * place + 1, _HEIGHTS[section])
            if browser := self.measured.get(section):
                browser.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
                browser.setFrameShape(QTextBrowser.Shape.NoFrame)
                browser.zoomOut()
                if viewport := browser.viewport():
                    viewport.setAutoFillBackground(False)
                grid.addWidget(plain_label("Measured, and printed after your text", muted=True), 2 * place, 1)
                grid.addWidget(browser, 2 * place + 1, 1)
        for box in (*self.editors.values(), *self.measured.values()):
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            box.setMinimumSize(150, 44)
        grid.setColumnStretch(0, 4)
        grid.setColumnStretch(1, 5)

    def show_measured(self, measured: Mapping[str, Sequence[Fact]]) -> None:
        for section, browser in self.measured.items():
            lines = (f"<b>{html.escape(label)}.</b> {html.escape(text)}" for label, text in measured[section])
            markup = "<br>".join(lines).replace("\n", "<br>")
            if markup != browser.property("markup"):  # Setting it again would scroll back to the top.
                browser.setProperty("markup", markup)
                browser.setHtml(markup)

    def _store(self) -> None:
        review = self._session.review
        texts = {section: editor.toPlainText() for section, editor in self.editors.items()}
        review.set(MANUSCRIPT, replace(Manuscript.of(review), texts=texts).to_json())
