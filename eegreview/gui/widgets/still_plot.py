"""The panes' plots choose their own ranges and name their own units."""

import pyqtgraph as pg


def hold_still(plot: pg.PlotItem) -> None:
    """No dragging, zooming or auto-range button, and no prefix put before an axis's unit."""
    plot.setMouseEnabled(x=False, y=False)
    plot.hideButtons()
    for side in ("left", "bottom"):
        plot.getAxis(side).enableAutoSIPrefix(False)
