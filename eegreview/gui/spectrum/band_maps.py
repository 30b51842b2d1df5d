"""Each band's power over the scalp, against the average reference."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from PyQt6.QtWidgets import QGridLayout, QWidget

from eegreview.core.errors import MethodError
from eegreview.core.scalp_map import FEWEST_ELECTRODES
from eegreview.core.signal import Floats
from eegreview.core.spectra.bands import BANDS, Band
from eegreview.core.spectra.spectrum import power_unit
from eegreview.core.spectra.welch import LEAST_S, welch
from eegreview.gui.messages import plain_label
from eegreview.gui.scalp_map import ScalpMap
from eegreview.gui.snapshot import Snapshot
from eegreview.gui.spectrum.controls import rounded
from eegreview.gui.spectrum.measuring import Request, read_in_parts, version_name
from eegreview.gui.workers import Ticket
from eegreview.recording.derivations import Derivation


@dataclass(frozen=True, eq=False)
class ScalpPowers:
    electrodes: tuple[str, ...]
    bands: tuple[Band, ...]
    values: Floats
    """By version (original, then any cleaned), band and electrode."""
    unit: str

    def as_shares(self) -> "ScalpPowers":
        totals = self.values.sum(axis=1, keepdims=True)
        return ScalpPowers(self.electrodes, self.bands, 100 * self.values / np.where(totals > 0, totals, np.inf), "%")


def scalp_powers(
    snapshot: Snapshot, request: Request, potentials: Mapping[str, Derivation], ticket: Ticket
) -> ScalpPowers:
    """By Welch's method."""
    if len(potentials) < FEWEST_ELECTRODES:
        raise MethodError(f"Maps need at least {FEWEST_ELECTRODES} good electrodes with 10-20 names")
    traces, versions = list(potentials.values()), []
    for cleaned in request.versions:
        energies, total_s = np.zeros((len(BANDS), len(traces))), 0.0
        for _, part in read_in_parts(snapshot, traces, request.span_s, cleaned, ticket):
            if part.duration_s >= LEAST_S:
                spectrum = welch(part.samples_uv, part.rate_hz)
                energies += part.duration_s * np.array([spectrum.power(band) for band in BANDS])
                total_s += part.duration_s
        if not total_s:
            raise MethodError("The stretch is too short for a map")
        versions.append(energies[: len(spectrum.measured_bands)] / total_s)
    return ScalpPowers(
        tuple(potentials), tuple(spectrum.measured_bands), np.array(versions), power_unit(traces[0].unit)
    )


class BandMaps(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heads = [[ScalpMap() for _ in BANDS] for _ in range(2)]
        self._names = [plain_label(version_name(cleaned), muted=True) for cleaned in (False, True)]
        grid = QGridLayout(self)
        grid.setContentsMargins(2, 0, 2, 0)
        grid.setSpacing(0)
        for row, heads in enumerate(self.heads):
            grid.addWidget(self._names[row], row, 0)
            for column, head in enumerate(heads, 1):
                head.setMinimumSize(40, 40)
                grid.addWidget(head, row, column)
                grid.setColumnStretch(column, 1)
        self._grid = grid

    def show_powers(self, powers: ScalpPowers) -> None:
        """A band's maps share one scale, from white at zero to red at the value under them."""
        versions, bands, _ = powers.values.shape
        for row, heads in enumerate(self.heads):
            self._names[row].setVisible(versions > 1)
            self._grid.setRowStretch(row, 0 if row >= versions else 2 + row)
            for column, head in enumerate(heads):
                head.setVisible(row < versions and column < bands)
                if row < versions and column < bands:
                    top = float(powers.values[:, column].max())
                    caption = f"{powers.bands[column].name}\n0–{rounded(top)} {powers.unit}" * (row == versions - 1)
                    head.show_values(powers.electrodes, powers.values[row, column], (0, top), caption)
