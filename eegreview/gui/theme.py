"""The light and dark themes. Panes are built anew when the theme changes, so they may read `colours()` just once."""

import sys

from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication

from eegreview.export.page.palette import DARK, LIGHT, Palette

_DARK_CONTROLS = f"""
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    border: 1px solid {DARK.muted}; border-radius: 2px; background: {DARK.background};
}}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QToolButton:checked {{ background: #3d4a5e; border: 1px solid {DARK.accent}; border-radius: 3px; padding: 2px; }}
"""
"""Qt derives outlines by darkening, which leaves none to see on a dark window."""

_current = LIGHT


def colours() -> Palette:
    return _current


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def apply_theme(dark: bool) -> None:
    global _current
    _current = theme = DARK if dark else LIGHT
    window, button, stripe = ("#20242b", "#2d333c", "#1a1e24") if dark else ("#f1f2f4", "#f8f9fa", "#f5f6f4")
    palette, role = QPalette(QColor(button), QColor(window)), QPalette.ColorRole
    by_colour = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.background: (role.Base, role.ToolTipBase),
        theme.accent: (role.Highlight, role.Link, role.Accent),
        theme.muted: (role.PlaceholderText,),
        stripe: (role.AlternateBase,),
        "#ffffff": (role.HighlightedText,),
    }
    for colour, roles in by_colour.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.setStyleSheet("")
    application.setStyle("Fusion")
    application.setPalette(palette)
    if dark:
        application.setStyleSheet(_DARK_CONTROLS)
    if "pyqtgraph" in sys.modules:
        theme_plots()


def theme_plots() -> None:
    """pyqtgraph is loaded only when a pane first needs it."""
    import pyqtgraph

    pyqtgraph.setConfigOptions(background=_current.background, foreground=_current.muted, antialias=True)
