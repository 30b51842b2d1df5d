"""Heat maps side by side on one colour bar, drawn from the same description as the report's."""

import html
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt

from eegreview.export.report.figures.description import VIRIDIS, Plot
from eegreview.gui.measuring.pointed_plots import PointedPlots
from eegreview.gui.theme import colours

_RING_COLOUR = "#ff5a5a"


class HeatMaps(PointedPlots):
    def __init__(self, name: str, describe: Callable[[float, float], str], units: tuple[str, str] = ("", "")) -> None:
        """`describe` is given a point. Units on the ticks take the place of the axes' labels."""
        super().__init__(name)
        self._units = units
        self.shown: Sequence[Plot] = ()
        self._describe, self._colour_map = describe, pg.ColorMap(None, VIRIDIS)
        self._layers: list[tuple[pg.ImageItem, pg.ScatterPlotItem, pg.InfiniteLine, pg.InfiniteLine]] = []

    def show_plots(self, plots: Sequence[Plot]) -> None:
        if len(plots) != len(self.shown):
            self._arrange(len(plots))
        self.shown = plots
        for item, (image, rings, *_), plot in zip(self.plots, self._layers, plots, strict=True):
            heat_map = plot.heat_map
            assert heat_map is not None
            (left, right), (bottom, top) = heat_map.x_edges, heat_map.y_edges
            image.setImage(
                heat_map.values, levels=heat_map.limits, rect=QRectF(left, bottom, right - left, top - bottom)
            )
            rings.setData([note.x for note in plot.notes], [note.y for note in plot.notes])
            item.setRange(xRange=plot.x.limits, yRange=plot.y.limits, padding=0)
            self._name_parts(item, plot)
            self._bar.setLevels(heat_map.limits)
            self._bar.getAxis("left").setLabel(html.escape(heat_map.label))

    def _name_parts(self, item: pg.PlotItem, plot: Plot) -> None:
        """In as little height as may be, since a dock is low."""
        line = self.fontMetrics().height()
        if not any(self._units):
            item.setLabels(bottom=html.escape(plot.x.label), left=html.escape(plot.y.label))
            item.getAxis("bottom").setHeight(2 * line - 4)
        item.setTitle(html.escape(plot.title) or None, color=colours().text, size="9pt")
        item.layout.setRowFixedHeight(0, line if plot.title else 0)
        item.titleLabel.setMaximumHeight(line if plot.title else 0)

    def _arrange(self, count: int) -> None:
        self.ci.clear()
        self.plots, self._layers = [], []
        pen = pg.mkPen(colours().faint, style=Qt.PenStyle.DashLine)
        for _ in range(count):
            image = pg.ImageItem(axisOrder="row-major", lut=self._colour_map.getLookupTable(nPts=256))
            rings = pg.ScatterPlotItem(size=13, brush=None, pen=pg.mkPen(_RING_COLOUR, width=1.5))
            self._layers.append((image, rings, pg.InfiniteLine(angle=90, pen=pen), pg.InfiniteLine(angle=0, pen=pen)))
            plot = self.add_plot(*self._units)
            for layer in self._layers[-1]:
                plot.addItem(layer)
        if count:
            self._bar = pg.ColorBarItem(colorMap=self._colour_map, interactive=False, width=10)
            self._bar.getAxis("right").setTextPen(colours().text)
            self._bar.getAxis("right").setStyle(maxTickLevel=1)
            self._bar.getAxis("left").enableAutoSIPrefix(False)
            self._bar.getAxis("right").setWidth(2 * self.fontMetrics().height())
            self._bar.layout.setContentsMargins(0, 4, 0, self.fontMetrics().height() + 6)
            self.ci.addItem(self._bar, row=0, col=count)
        self.resizeEvent(None)
        self.drop_cursor()

    def value_at(self, place: int, x: float, y: float) -> float:
        """NaN off the map."""
        heat_map = self.shown[place].heat_map
        assert heat_map is not None
        shares = [(at - low) / (high - low) for at, (low, high) in ((y, heat_map.y_edges), (x, heat_map.x_edges))]
        if not all(0 <= share < 1 for share in shares):
            return np.nan
        return float(heat_map.values[tuple((np.array(shares) * heat_map.values.shape).astype(int))])

    def point_at(self, x: float, y: float) -> str:
        for _, _, *lines in self._layers:
            for line in lines:
                line.setPos((x, y))
                line.show()
        return self._describe(x, y)

    def drop_cursor(self) -> None:
        super().drop_cursor()
        for _, _, *lines in self._layers:
            for line in lines:
                line.hide()
