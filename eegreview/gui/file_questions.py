"""File dialogs that return at once, and make a call if the user chooses something."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFileDialog, QWidget


def _dialog(parent: QWidget, title: str, kinds: str, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent, title, filter=kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    return dialog


def _ask(dialog: QFileDialog, on_chosen: Callable[[Path], object]) -> None:
    dialog.fileSelected.connect(lambda name: on_chosen(Path(name)))
    dialog.open()


def ask_for_file(parent: QWidget, title: str, kinds: str, on_chosen: Callable[[Path], object]) -> None:
    _ask(_dialog(parent, title, kinds, QFileDialog.FileMode.ExistingFile), on_chosen)


def ask_for_files(parent: QWidget, title: str, kinds: str, on_chosen: Callable[[list[Path]], object]) -> None:
    dialog = _dialog(parent, title, kinds, QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(lambda names: on_chosen([Path(name) for name in names]))
    dialog.open()


def ask_for_folder(parent: QWidget, title: str, on_chosen: Callable[[Path], object]) -> None:
    dialog = _dialog(parent, title, "", QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    _ask(dialog, on_chosen)


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: str, on_chosen: Callable[[Path], object]
) -> None:
    """A name typed without an ending gets the suggestion's."""
    dialog = _dialog(parent, title, kinds, QFileDialog.FileMode.AnyFile)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix[1:])
    dialog.setDirectory(str(suggestion.parent))
    dialog.selectFile(suggestion.name)
    _ask(dialog, on_chosen)
