"""Asks for a file without blocking."""

import re
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog, QWidget


def choose_file(
    parent: QWidget,
    title: str,
    kinds: str,
    on_chosen: Callable[[Path], object],
    save_as: Path | None = None,
    folder: Path | None = None,
) -> QFileDialog:
    """A file to open, or with `save_as`, one to write. Kinds are Qt's name filters, joined by ";;"."""
    dialog = QFileDialog(parent, title, str(save_as or folder or ""), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def use_suffix_of(kind: str) -> None:
        dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", kind)[0])

    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.filterSelected.connect(use_suffix_of)
        use_suffix_of(kinds)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: on_chosen(Path(name)))
    dialog.open()
    return dialog
