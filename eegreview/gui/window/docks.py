"""Where the panes stand in the window, and which of them show."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMainWindow, QTabWidget

from eegreview.gui.panes import BOTTOM, LEFT, PANES, RIGHT, PaneDock
from eegreview.gui.session import Session

_FIRST_WIDTHS_PX = {"events": 225, "algorithms": 255}
"""Of the panes that a new user sees."""


class Docks(dict[str, PaneDock]):
    """By their panes' names."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__({pane.name: PaneDock(pane) for pane in PANES})
        self._window = window
        self._hidden: list[str] = []
        window.setTabPosition(LEFT | RIGHT, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomRightCorner, RIGHT)  # The spike review and the controls need the height.
        self["voltage-map"].visibilityChanged.connect(self._make_room_for_map)
        for name, dock in self.items():
            window.addDockWidget(dock.pane.area, dock)
            dock.setVisible(name in _FIRST_WIDTHS_PX)
        window.resizeDocks(
            [self[name] for name in _FIRST_WIDTHS_PX], _FIRST_WIDTHS_PX.values(), Qt.Orientation.Horizontal
        )

    def _make_room_for_map(self, is_seen: bool) -> None:
        """The events, the map and a bottom pane, one above another, are taller than a laptop's screen."""
        self._window.setCorner(Qt.Corner.BottomLeftCorner, LEFT if is_seen else BOTTOM)

    def show_session(self, session: Session | None) -> None:
        for dock in self.values():
            dock.show_session(session)

    def beside(self, name: str) -> list[PaneDock]:
        """The others on its side of the window."""
        area_of, dock = self._window.dockWidgetArea, self[name]
        return [each for each in self.values() if each is not dock and area_of(each) == area_of(dock)]

    def reveal(self, name: str) -> None:
        """It joins the tabs of its side, except on the left, where panes stand one above another."""
        window, dock = self._window, self[name]
        if dock.isHidden():
            area = window.dockWidgetArea(dock)
            neighbour = next((each for each in self.beside(name) if each.isVisible() and not each.isFloating()), None)
            if neighbour and area != LEFT and not dock.isFloating():
                window.tabifyDockWidget(neighbour, dock)
            dock.show()
            if area == BOTTOM and not neighbour:
                window.resizeDocks([dock], [max(window.height() // 3, 250)], Qt.Orientation.Vertical)
        dock.raise_()

    def toggle_all(self) -> None:
        shown = [name for name, dock in self.items() if not dock.isHidden()]
        for name in shown or self._hidden or _FIRST_WIDTHS_PX:
            self[name].setVisible(not shown)
        self._hidden = shown
