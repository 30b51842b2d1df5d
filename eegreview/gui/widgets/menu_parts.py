"""Menus whose entries show text as it is."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMenu, QWidget


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def popup_menu(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def submenu(menu: QMenu, title: str) -> QMenu:
    menu.addMenu(child := QMenu(title, menu))
    return child


def add_switch(menu: QMenu, text: str, is_on: bool, toggle: Callable[[], object], *, enabled: bool = True) -> None:
    if action := menu.addAction(menu_text(text), toggle):
        action.setCheckable(True)
        action.setChecked(is_on)
        action.setEnabled(enabled)
