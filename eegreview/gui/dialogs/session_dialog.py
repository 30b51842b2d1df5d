"""A dialog about the open recording."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QWidget

from eegreview.gui.session import Session


class SessionDialog(QDialog):
    """Deletes itself when it is closed, or when the recording is."""

    def __init__(self, session: Session, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.session = session
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        session.destroyed.connect(self.deleteLater)
