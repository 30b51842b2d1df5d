"""The poles and zeros of the models, on the unit circle."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from eegreview.core.spectra.model import Model
from eegreview.gui.measuring.pointed_plots import PointedPlots
from eegreview.gui.theme import colours

_MARKED_SHARES = (0, 0.1, 0.2, 0.3, 0.4, 0.5)


class PoleZeroPlot(PointedPlots):
    def __init__(self) -> None:
        super().__init__("Poles and zeros")
        self.models: Sequence[tuple[Model, str]] = ()
        self._plot = self.add_plot()
        self._plot.hideAxis("left")
        self._plot.hideAxis("bottom")
        self._plot.vb.sigResized.connect(self._frame)

    def show_models(self, models: Sequence[tuple[Model, str]]) -> None:
        """Each with its colour. Only the upper half is drawn, since the lower one mirrors it."""
        self.models, plot, theme = models, self._plot, colours()
        plot.clear()
        if not models:
            return
        turns = np.exp(1j * np.linspace(0, np.pi, 121))
        plot.plot(turns.real, turns.imag, pen=theme.muted)
        rates_hz = {model.rate_hz for model, _ in models}
        for share in _MARKED_SHARES:
            end = np.exp(2j * np.pi * share)
            plot.plot([0, end.real], [0, end.imag], pen=theme.grid)
            text = f"{share * min(rates_hz):.3g} Hz" if len(rates_hz) == 1 else f"{share:g} × rate"
            label = pg.TextItem(text, theme.muted, anchor=(0.5 - 0.6 * end.real, 0.5 + 0.5 * end.imag))
            label.setPos(end.real, end.imag)
            plot.addItem(label)
        for model, colour in models:
            for roots, symbol, brush in ((model.poles, "x", colour), (model.zeros, "o", None)):
                upper = roots[roots.imag >= 0]
                pen = None if brush else colour
                plot.addItem(pg.ScatterPlotItem(upper.real, upper.imag, symbol=symbol, size=9, pen=pen, brush=brush))
        self._frame()

    def _frame(self) -> None:
        """With room around the circle for its labels."""
        box, text_height = self._plot.vb, self.fontMetrics().height()
        radius = max(min(box.width() / 2 - 2.8 * text_height, box.height() - 2 * text_height), 10)
        half_width, bottom = box.width() / 2 / radius, -0.7 * text_height / radius
        box.setRange(xRange=(-half_width, half_width), yRange=(bottom, bottom + box.height() / radius), padding=0)

    def point_at(self, x: float, y: float) -> str:
        roots = [
            (kind, root, model.rate_hz)
            for model, _ in self.models
            for kind, found in (("Pole", model.poles), ("Zero", model.zeros))
            for root in found[found != 0]
        ]
        if not roots:
            return ""
        kind, root, rate_hz = min(roots, key=lambda each: abs(each[1] - complex(x, y)))
        frequency_hz, width_hz = abs(np.angle(root)) * rate_hz / 2 / np.pi, abs(np.log(abs(root))) * rate_hz / np.pi
        return f"{kind} at {frequency_hz:.2f} Hz, radius {abs(root):.3f}, bandwidth {width_hz:.2f} Hz"
