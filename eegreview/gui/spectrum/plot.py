"""Spectra over shaded bands, with a cursor."""

import html

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt

from eegreview.core.spectra.bands import BANDS
from eegreview.export.report.figure import Plot
from eegreview.gui.spectrum.controls import rounded
from eegreview.gui.spectrum.curves import Spectra, labels_of
from eegreview.gui.spectrum.pointer import PointedPlots
from eegreview.gui.theme import colours, translucent

_LEGEND_ROWS = 4


class SpectrumPlot(PointedPlots):
    def __init__(self) -> None:
        super().__init__("Spectrum")
        self.shown: Plot | None = None
        self._spectra: Spectra = ()
        self._drawn: list[pg.GraphicsObject] = []
        self._plot, theme = self.add_plot("Hz"), colours()
        self._plot.setXRange(0, BANDS[-1].high_hz, padding=0)
        self._plot.showGrid(y=True, alpha=0.12)
        self._legend = self._plot.addLegend(
            offset=(-4, 16), labelTextColor=theme.text, brush=translucent(theme.background, 0.75), verSpacing=-7
        )
        self._band_names = [pg.TextItem(band.name, theme.muted, anchor=(0.5, 0.1)) for band in BANDS]
        tints = (theme.discharge, theme.accent, theme.other_lead, theme.artifact, theme.muted)
        for band, name, tint in zip(BANDS, self._band_names, tints, strict=True):
            shade = pg.LinearRegionItem(band[1:], brush=translucent(tint, 0.09), pen=pg.mkPen(None), movable=False)
            shade.setZValue(-10)
            self._plot.addItem(shade)
            self._plot.addItem(name)
        self._cursor = pg.InfiniteLine(pen=pg.mkPen(theme.muted, style=Qt.PenStyle.DashLine))
        self._plot.addItem(self._cursor)
        self._plot.vb.sigResized.connect(self._place_band_names)
        self.drop_cursor()

    def show_spectra(self, spectra: Spectra, plot: Plot | None) -> None:
        self._spectra, self.shown = spectra, plot
        for item in self._drawn:
            self._plot.removeItem(item)
        self._drawn = []
        self._legend.setVisible(plot is not None)
        if plot is None:
            return
        self._plot.setRange(xRange=plot.x.limits, yRange=plot.y.limits, padding=0)
        self._plot.setLabel("left", html.escape(plot.y.label))
        self._legend.setColumnCount(1 + (len(plot.curves) - 1) // _LEGEND_ROWS)
        for curve in plot.curves:
            is_dashed = curve.style == "dashed"
            pen = pg.mkPen(curve.colour, width=1 if is_dashed else 1.6, dash=[4, 3] if is_dashed else None)
            seen = curve.x <= self._plot.viewRange()[0][1] + curve.x[1]
            name = html.escape(curve.label)
            self._drawn.append(pg.PlotDataItem(curve.x[seen], curve.y[seen], pen=pen, name=name, connect="finite"))
        for note in plot.notes:
            self._drawn.append(pg.TextItem(note.text, plot.curves[0].colour, anchor=(-0.08, 0.7)))
            self._drawn[-1].setPos(note.x, note.y)
        points = [(note.x, note.y) for note in plot.notes]
        self._drawn.append(pg.ScatterPlotItem(pos=points or None, size=5, pen=None, brush=plot.curves[0].colour))
        for item in self._drawn:
            self._plot.addItem(item)
        self._place_band_names()

    def _place_band_names(self) -> None:
        (_, highest_hz), (_, top) = self._plot.viewRange()
        for band, name in zip(BANDS, self._band_names, strict=True):
            high_hz = min(band.high_hz, highest_hz)
            name.setPos((band.low_hz + high_hz) / 2, top)
            room = (high_hz - band.low_hz) / highest_hz * self._plot.vb.width()
            name.setVisible(bool(room > self.fontMetrics().horizontalAdvance(band.name)))

    def point_at(self, x: float, y: float) -> str:
        if not self._spectra:
            return ""
        self._cursor.setPos(x)
        self._cursor.show()
        parts = [f"{x:.2f} Hz"]
        for each, label in zip(self._spectra, labels_of(self._spectra), strict=True):
            value = float(np.interp(x, each.result.frequencies_hz, each.result.density, right=0))
            if value > 0:
                unit = each.result.unit(each.trace.unit) or "of its top"
                parts.append(f"{label}: {rounded(value)} {unit} ({rounded(10 * np.log10(value))} dB)")
        return "     ".join(parts)

    def drop_cursor(self) -> None:
        super().drop_cursor()
        self._cursor.hide()
