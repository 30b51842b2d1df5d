"""Labels and dialogs that show text as it is. Qt would otherwise read a file's or a user's text as markup."""

import html
from collections.abc import Callable
from typing import TypeVar

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QMenu, QMessageBox, QProgressDialog, QWidget

from eegreview.gui.workers import Ticket, Worker

T = TypeVar("T")


def plain_label(text: str = "", *, muted: bool = False, wrap: bool = True) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    if muted:
        label.setForegroundRole(label.palette().ColorRole.PlaceholderText)
    return label


def plain_tooltip(text: str) -> str:
    """It also wraps, which a plain tooltip does not."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def popup_menu(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def submenu(menu: QMenu, title: str) -> QMenu:
    menu.addMenu(child := QMenu(title, menu))
    return child


def sentence(message: str) -> str:
    """An error's message with a full stop. It may start with a name, whose case must stay."""
    return message if message.endswith((".", "?", "!")) else f"{message}."


def show_message(
    parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning
) -> QMessageBox:
    """Returns at once."""
    box = QMessageBox(icon, title, text, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def run_with_progress(
    parent: QWidget, title: str, work: Callable[[Ticket], T], on_result: Callable[[T], object]
) -> None:
    """Work that the reader waits for, with Cancel. The dialog shows only if it takes a while; a failure is shown."""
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
