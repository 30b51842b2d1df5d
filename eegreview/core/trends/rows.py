"""The trends of a stretch of time as rows of so many columns, for the screen and the report to draw alike."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from eegreview.core.events import Event
from eegreview.core.signal import Floats
from eegreview.core.spectra.bands import ALPHA, BETA, DELTA, THETA, Band, band_power
from eegreview.core.terms import Category
from eegreview.core.trends.epochs import Epochs
from eegreview.core.trends.findings import Findings, Stretches, covered_s
from eegreview.core.trends.measures import AEEG_LOWER, AEEG_UPPER, DENSITY, FREQUENCIES_HZ, SUPPRESSED, SUPPRESSION_UV

Kind = Literal["Spectrogram", "aEEG", "Band power", "Asymmetry", "Suppression", "Spikes", "Artifact", "Seizure score"]
Ink = Literal["left", "right", "plain", "delta", "theta", "alpha", "beta", "spike", "artifact", "seizure"]

EXPLANATIONS: dict[Kind, str] = {
    "Spectrogram": "Mean power density of each side's longitudinal channels, without the frontopolar ones.",
    "aEEG": "2–15 Hz, peak to peak, between its 10th and 90th percentiles; linear to 10 µV, logarithmic to 100 µV.",
    "Band power": "The mean of both sides.",
    "Asymmetry": "The difference of the sides' 1–20 Hz power over its sum; the stronger left is drawn up.",
    "Suppression": f"The share of time under {SUPPRESSION_UV:g} µV for half a second or more.",
    "Spikes": "Proposed and accepted discharges per recorded minute.",
    "Artifact": "The share of time with a proposed or accepted artifact on any channel.",
    "Seizure score": "From 0 to 1. Accepted seizures are solid bars, and proposed ones outlines.",
}
SPECTROGRAM_HZ = (0.25, 25.25)

_COLOUR_SPAN_DB = 35
_BANDS: tuple[tuple[Ink, Band], ...] = (("delta", DELTA), ("theta", THETA), ("alpha", ALPHA), ("beta", BETA))
_ASYMMETRY_BAND = Band("asymmetry", 1, 20)


@dataclass(frozen=True, eq=False)
class Trends:
    measured: Epochs
    """By epoch, side and measure."""
    sides: tuple[str, ...]
    """("left", "right"), or ("",) where the channels do not tell the two apart."""
    recorded: Stretches

    @property
    def duration_s(self) -> float:
        return float(self.recorded[-1, 1])

    @cached_property
    def loudest_db(self) -> float:
        """A round power density that little of the recording passes, so that colours stay the same at any zoom."""
        some = self.measured.values[:: len(self.measured.values) // 1000 + 1, :, DENSITY][..., 1:]
        some = some[some > 0]
        return 5.0 * math.ceil(2 * math.log10(np.quantile(some, 0.98))) if some.size else 20.0


@dataclass(frozen=True, eq=False)
class Series:
    ink: Ink
    heights: Floats
    """One per column, on the row's scale; NaN where there is nothing to show."""
    down_to: Floats | None = None
    """Makes it a filled band."""


@dataclass(frozen=True, eq=False)
class Row:
    kind: Kind
    unit: str
    limits: tuple[float, float]
    ticks: tuple[tuple[float, str], ...]
    side: str = ""
    series: tuple[Series, ...] = ()
    image_db: Floats | None = None
    """By frequency, the lowest first, and column."""
    colour_limits_db: tuple[float, float] = (0, 1)
    seizures: tuple[Event, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.kind} {self.side}".strip()


def trend_rows(trends: Trends, findings: Findings, start_s: float, stop_s: float, columns: int) -> list[Row]:
    """A column shows the mean of its time, but the greatest seizure score."""
    edges_s = np.linspace(start_s, stop_s, columns + 1)
    recorded = covered_s(trends.recorded, np.array([edges_s[:-1], edges_s[1:]])) > 0
    measured = trends.measured.means(edges_s).astype(float).transpose(1, 0, 2)
    measured[:, ~recorded] = np.nan
    by_side = list(zip(trends.sides, measured, strict=True))
    rows = [_spectrogram(side, values, trends.loudest_db) for side, values in by_side]
    rows += [_aeeg(side, values) for side, values in by_side]
    rows.append(_band_powers(_mean_of_sides(measured), trends.loudest_db))
    if len(by_side) == 2:
        rows.append(_asymmetry(measured))
    rows.append(_percent("Suppression", "plain", _mean_of_sides(measured)[:, SUPPRESSED]))
    return rows + [_blanked(row, recorded) for row in _finding_rows(findings, edges_s, trends.recorded)]


def aeeg_height(amplitude_uv: Floats) -> Floats:
    """0 to 1 for 0 to 10 µV, and 1 to 2 for 10 to 100 µV."""
    return np.where(amplitude_uv < 10, amplitude_uv / 10, np.log10(np.maximum(amplitude_uv, 10)))


def _decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(power, 1e-30)))


def _mean_of_sides(measured: Floats) -> Floats:
    return np.asarray(np.where(np.isnan(measured), measured[::-1], measured).mean(axis=0))


def _filled(ink: Ink, heights: Floats) -> Series:
    return Series(ink, heights, np.zeros_like(heights))


def _spectrogram(side: str, measured: Floats, loudest_db: float) -> Row:
    image_db = _decibels(measured[:, DENSITY][:, SPECTROGRAM_HZ[1] > FREQUENCIES_HZ].T)
    colour_limits_db = (loudest_db - _COLOUR_SPAN_DB, loudest_db)
    ticks = ((10, "10"), (20, "20"))
    return Row("Spectrogram", "Hz", SPECTROGRAM_HZ, ticks, side, image_db=image_db, colour_limits_db=colour_limits_db)


def _aeeg(side: str, measured: Floats) -> Row:
    ink: Ink = "left" if side == "left" else "right" if side else "plain"
    band = Series(ink, aeeg_height(measured[:, AEEG_UPPER]), aeeg_height(measured[:, AEEG_LOWER]))
    return Row("aEEG", "µV", (0, 2), ((1, "10"), (2, "100"), (0.5, "5"), (math.log10(25), "25")), side, (band,))


def _band_powers(measured: Floats, loudest_db: float) -> Row:
    series = [Series(ink, _decibels(band_power(FREQUENCIES_HZ, measured[:, DENSITY], band))) for ink, band in _BANDS]
    low_db, high_db = loudest_db - 22, loudest_db + 14
    ticks = [(10.0 * decade, f"{10.0**decade:g}") for decade in range(math.ceil(low_db / 10), int(high_db // 10) + 1)]
    return Row("Band power", "µV²", (low_db, high_db), tuple(ticks), series=tuple(series))


def _asymmetry(measured: Floats) -> Row:
    left, right = band_power(FREQUENCIES_HZ, measured[..., DENSITY], _ASYMMETRY_BAND)
    percent = 100 * (left - right) / np.maximum(left + right, 1e-30)
    series = (_filled("left", np.maximum(percent, 0)), _filled("right", np.minimum(percent, 0)))
    return Row("Asymmetry", "%", (-75, 75), ((50, "L 50"), (-50, "R 50")), series=series)


def _percent(kind: Kind, ink: Ink, shares: Floats) -> Row:
    return Row(kind, "%", (0, 100), ((100, "100"), (50, "50")), series=(_filled(ink, 100 * shares),))


def _finding_rows(findings: Findings, edges_s: Floats, recorded: Stretches) -> list[Row]:
    rows = []
    if Category.DISCHARGE in findings.searched:
        rates = findings.spikes_per_minute(edges_s, recorded)
        top = 5 * math.ceil(np.fmax.reduce(rates, initial=1) / 5)
        rows.append(Row("Spikes", "/min", (0, top), ((top, str(top)),), series=(_filled("spike", rates),)))
    if Category.ARTIFACT in findings.searched:
        rows.append(_percent("Artifact", "artifact", findings.artifact_share(edges_s, recorded)))
    if Category.SEIZURE in findings.searched:
        score = findings.seizure_score
        series = (_filled("seizure", score.maxima(edges_s).astype(float)),) if score else ()
        seizures = tuple(event for event in findings.seizures if event.touches(edges_s[0], edges_s[-1]))
        rows.append(Row("Seizure score", "", (0, 1), ((1, "1"), (0.5, "0.5")), series=series, seizures=seizures))
    return rows


def _blanked(row: Row, recorded: NDArray[np.bool_]) -> Row:
    series = (replace(each, heights=np.where(recorded, each.heights, np.nan)) for each in row.series)
    return replace(row, series=tuple(series))
