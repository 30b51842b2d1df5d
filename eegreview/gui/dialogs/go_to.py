"""Go to a time."""

from PyQt6.QtWidgets import QLineEdit, QWidget

from eegreview.gui.dialogs.form import FormDialog
from eegreview.gui.events.typed_fields import typed_onset_s
from eegreview.gui.session import Session
from eegreview.gui.widgets.messages import plain_label


def ask_time(session: Session, parent: QWidget) -> None:
    field = QLineEdit(session.time_text(session.start_s))

    def go() -> None:
        time_s = typed_onset_s(session, field.text(), session.start_s)
        session.go_to(int(time_s - session.page_s / 2) if session.page_s >= 5 else time_s - session.page_s / 2)
        session.move_cursor(time_s)

    dialog = FormDialog(parent, "Go to a time", go)
    dialog.form.addRow("&Time", field)
    kind = "A clock time" if session.clock_start else "Hours:minutes:seconds"
    extent = f"{session.time_text(0)} to {session.time_text(session.recording.duration_s)}"
    dialog.form.addRow(plain_label(f"{kind} from {extent}, or seconds from the start.", muted=True))
    field.selectAll()
    field.setFocus()
    dialog.open()
