import pytest
from PyQt6.QtCore import QPointF

from tests.gui.driver import PATIENCE_MS


class Hands:
    """Works a spectrum or bispectrum pane."""

    def __init__(self, qtbot):
        self.qtbot = qtbot

    def open(self, kind, session):
        pane = kind(session)
        self.qtbot.addWidget(pane)
        pane.resize(1366, 240)
        pane.show()
        self.wait(pane.caption.text)
        return self.settle(pane)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self, pane):
        self.wait(lambda: not pane.is_busy)
        return pane

    def compare(self, pane, text):
        pane.compare_menu.aboutToShow.emit()
        actions = pane.compare_menu.actions()
        actions += [inner for action in actions if action.menu() for inner in action.menu().actions()]
        next(action for action in actions if action.text() == text).trigger()
        self.settle(pane)

    def point(self, view, x, y):
        view.scene().sigMouseMoved.emit(view.plots[0].vb.mapViewToScene(QPointF(x, y)))

    def rows(self, table):
        columns = range(table.columnCount())
        return [[table.item(row, column).text() for column in columns] for row in range(table.rowCount())]


@pytest.fixture
def hands(qtbot):
    return Hands(qtbot)
