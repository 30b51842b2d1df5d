"""Work that the reader waits for."""

from collections.abc import Callable
from typing import TypeVar

from PyQt6.QtWidgets import QProgressDialog, QWidget

from eegreview.gui.widgets.messages import plain_label, sentence, show_message
from eegreview.gui.workers import Ticket, Worker

T = TypeVar("T")


def run_with_progress(
    parent: QWidget, title: str, work: Callable[[Ticket], T], on_result: Callable[[T], object]
) -> None:
    """A dialog with Cancel shows only if the work takes a while. A failure is shown."""
    dialog = QProgressDialog("", "Cancel", 0, 1000, parent)
    dialog.setLabel(plain_label(title))
    dialog.setWindowTitle("eegreview")
    dialog.setMinimumDuration(400)
    dialog.setAutoReset(False)

    def succeed(result: T) -> None:
        dialog.reset()
        dialog.deleteLater()
        on_result(result)

    def fail(message: str) -> None:
        dialog.reset()
        dialog.deleteLater()
        show_message(parent, title, sentence(message))

    worker = Worker(dialog, succeed, fail, lambda share: dialog.setValue(round(1000 * share)))
    dialog.canceled.connect(worker.cancel)
    dialog.canceled.connect(dialog.deleteLater)
    dialog.setValue(0)
    worker.request(work)
