"""Spectra over shaded bands, with a cursor."""

import html
import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt

from eegreview.core.spectra.bands import BANDS
from eegreview.export.report.figures.description import Curve, Note, Plot
from eegreview.gui.measuring.controls import rounded
from eegreview.gui.measuring.pointed_plots import PointedPlots
from eegreview.gui.spectrum.curves import Spectra, labels_of
from eegreview.gui.theme import colours, translucent

_LEGEND_ROWS = 2
_LEGEND_COLUMNS = 3
_LABEL_REACH = 0.04
"""Half a peak label's width, as a share of the axis."""


class SpectrumPlot(PointedPlots):
    def __init__(self) -> None:
        super().__init__("Spectrum")
        self.shown: Plot | None = None
        self._spectra: Spectra = ()
        self._drawn: list[pg.GraphicsObject] = []
        self._plot, theme = self.add_plot("Hz"), colours()
        self._plot.setXRange(0, BANDS[-1].high_hz, padding=0)
        self._plot.showGrid(y=True, alpha=0.12)
        self._legend = pg.TextItem(anchor=(1, 0))
        self._plot.addItem(self._legend)
        self._band_names = [pg.TextItem(band.name, theme.muted, anchor=(0.5, 0.1)) for band in BANDS]
        tints = (theme.discharge, theme.accent, theme.other_lead, theme.artifact, theme.muted)
        for band, name, tint in zip(BANDS, self._band_names, tints, strict=True):
            shade = pg.LinearRegionItem(band[1:], brush=translucent(tint, 0.09), pen=pg.mkPen(None), movable=False)
            shade.setZValue(-10)
            self._plot.addItem(shade)
            self._plot.addItem(name)
        self._cursor = pg.InfiniteLine(pen=pg.mkPen(theme.muted, style=Qt.PenStyle.DashLine))
        self._plot.addItem(self._cursor)
        self._plot.vb.sigResized.connect(self._place_names)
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
        self._legend.setHtml(_legend_html(plot.curves))
        for curve in plot.curves:
            is_dashed = curve.style == "dashed"
            pen = pg.mkPen(curve.colour, width=1 if is_dashed else 1.6, dash=[4, 3] if is_dashed else None)
            seen = curve.x <= self._plot.viewRange()[0][1] + curve.x[1]
            self._drawn.append(pg.PlotCurveItem(curve.x[seen], curve.y[seen], pen=pen, connect="finite"))
        self._drawn += [_peak_label(note, plot) for note in plot.notes]
        for item in self._drawn:
            self._plot.addItem(item)
        self._place_names()

    def _place_names(self) -> None:
        self.scene().prepareForPaint()  # Texts are otherwise placed only when next painted.
        (_, highest_hz), (bottom, top) = self._plot.viewRange()
        line = (top - bottom) * self.fontMetrics().height() / max(self._plot.vb.height(), 1)
        self._legend.setPos(highest_hz, top - 0.8 * line)
        for band, name in zip(BANDS, self._band_names, strict=True):
            high_hz = min(band.high_hz, highest_hz)
            name.setPos((band.low_hz + high_hz) / 2, top)
            room = (high_hz - band.low_hz) / highest_hz * self._plot.vb.width()
            is_covered = any(_overlap(name, item) for item in self._drawn if isinstance(item, pg.TextItem))
            name.setVisible(bool(room > self.fontMetrics().horizontalAdvance(f"{band.name} ")) and not is_covered)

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


def _overlap(one: pg.TextItem, other: pg.TextItem) -> bool:
    """Of their letters; a text item has a margin."""
    first, second = (item.sceneBoundingRect().adjusted(3, 6, -3, -6) for item in (one, other))
    return bool(first.intersects(second))


def _legend_html(curves: Sequence[Curve]) -> str:
    """Low and wide, since the room over a spectrum is at its top right."""
    keys = [f"&nbsp; {'- -' if curve.style == 'dashed' else '—'} {html.escape(curve.label)}" for curve in curves]
    cells = [f"<td style='color: {curve.colour}'>{key}</td>" for curve, key in zip(curves, keys, strict=True)]
    rows = max(_LEGEND_ROWS, math.ceil(len(cells) / _LEGEND_COLUMNS))
    lines = "".join(f"<tr>{''.join(cells[row::rows])}</tr>" for row in range(min(rows, len(cells))))
    return f"<table cellspacing=0 style='white-space: pre'>{lines}</table>"


def _peak_label(note: Note, plot: Plot) -> pg.TextItem:
    """Centred on the peak, and clear of every curve."""
    assert plot.x.limits
    assert plot.y.limits
    reach_hz = _LABEL_REACH * plot.x.limits[1]
    heights = np.concatenate([curve.y[np.abs(curve.x - note.x) < reach_hz] for curve in plot.curves])
    height = np.max(heights, where=heights < plot.y.limits[1], initial=note.y)
    label = pg.TextItem(note.text, plot.curves[0].colour, anchor=(min(note.x / reach_hz, 1) / 2, 0.85))
    label.setPos(note.x, height)
    return label
