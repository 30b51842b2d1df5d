"""Estimates eye movement, band by band, and only while it stands out.

In each band the channels are whitened by their background and split into the part along the eye fields and the rest.
The first part is the minimum-variance estimate of the eye sources (Van Veen 1997); it is shrunk by a Wiener gain from
its local power. Anything cerebral also shows in the rest, so power there counts against removal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from eegreview.core.cleaning.automatic.eye_fields import learn_eye_fields, weighted_covariance, whitener
from eegreview.core.cleaning.cosine_spectrum import CosineSpectrum, rising
from eegreview.core.cleaning.eye_templates import EyeField
from eegreview.core.dsp import moving_average
from eegreview.core.signal import Channel, Floats

_RATE_HZ = 64.0
_EDGES_HZ = (0.15, 1.0, 2.0, 4.0, 8.0, 14.0, 23.0)
_SMOOTHING_S = (1.0, 0.7, 0.4, 0.25, 0.15, 0.12)
_FIRST_RHYTHMIC_BAND = 2
_RHYTHM_S = 2.5
_LEADING_BANDS = {"blink": 3, "gaze": 2}
"""The lowest bands, which hold most of such a movement and alone tell that there is one."""
_LOADING = 0.04
_NOISE_MARGIN = 2.0
_PRESENCE = (4.0, 10.0)
"""Removal fades in between these ratios of a source's power to what the brain could have put there."""
_DOUBT = 4.0
_MISFIT = 2.0
_FIELD_ERROR = 0.1
_UNEXPLAINED = (0.2, 0.5)
"""Where the eye fields leave less than this of the scalp's power unexplained, nothing counts against removal."""
_WATCH_S = (0.15, 0.35)
_FALL = (0.3, 2.0)
_CERTAINTY = (30.0, 200.0)
"""As that ratio rises, each faster band may hold from the first to the second share of the band below it."""


@dataclass(frozen=True, eq=False)
class _Band:
    unmixing: Floats
    """Gives the eye sources in its first rows, and the rest after them, all in SDs of the background."""
    mixing: Floats
    rest_power: float


@dataclass(frozen=True, eq=False)
class EyeModel:
    rows: list[int]
    kinds: tuple[EyeField, ...]
    bands: tuple[_Band, ...]


def _bands(spectrum: CosineSpectrum, rows: list[int]) -> list[Floats]:
    frequencies_hz = spectrum.frequencies_hz[: spectrum.count_at(_RATE_HZ)]
    steps = [rising(frequencies_hz, edge_hz * 0.6, edge_hz * 1.4) for edge_hz in _EDGES_HZ]
    return [spectrum.band(above - beyond, rows) for above, beyond in pairwise(steps)]


def fit_eyes(spectra: Sequence[CosineSpectrum], channels: Sequence[Channel], rows: list[int]) -> EyeModel | None:
    """None where no eye movement is seen."""
    bands = [np.hstack(pieces, dtype=float) for pieces in zip(*(_bands(each, rows) for each in spectra), strict=True)]
    slow_uv = bands[1] + bands[2] + bands[3] / 2
    kinds, fields = learn_eye_fields(slow_uv, _RATE_HZ, [channels[row] for row in rows])
    if not kinds:
        return None
    still = _still_moments(slow_uv, fields)
    return EyeModel(rows, tuple(kinds), tuple(_fit_band(band_uv, still, fields) for band_uv in bands))


def _still_moments(slow_uv: Floats, fields: Floats) -> Floats:
    """1 over the half of the time at which the eyes move least, flat stretches aside."""
    white = whitener(slow_uv @ slow_uv.T / slow_uv.shape[1], 0.05)
    basis, _ = np.linalg.qr(white @ fields)
    power = moving_average((((basis.T @ white) @ slow_uv) ** 2).sum(axis=0), round(1.5 * _RATE_HZ))
    recorded = power > 1e-6 * power.mean()
    return np.asarray(recorded & (power <= np.median(power[recorded])), float)


def _fit_band(band_uv: Floats, still: Floats, fields: Floats) -> _Band:
    power = moving_average((band_uv**2).sum(axis=0), round(_RATE_HZ))
    weights = still / np.maximum(power / (2 * np.median(power[still > 0]) + 1e-20), 1)
    background = weighted_covariance(band_uv, weights)
    white, count = whitener(background, _LOADING), fields.shape[1]
    basis, _ = np.linalg.qr(white @ fields, mode="complete")
    unmixing = basis.T @ white
    rest_power = np.trace(unmixing[count:] @ background @ unmixing[count:].T)
    mixing = np.linalg.solve(white, basis[:, :count])
    return _Band(unmixing.astype(np.float32), mixing.astype(np.float32), float(rest_power))


@dataclass(frozen=True, eq=False)
class _Sources:
    """In one band, with a row per eye field, in SDs of the background."""

    waves: Floats
    power: Floats
    cerebral_power: Floats
    """As much as the brain could have put there."""


def eye_artifact(
    spectrum: CosineSpectrum, model: EyeModel, strength: float, discharges: Sequence[tuple[int, int]]
) -> Floats | None:
    """What to take from each of the model's rows, or None if there is nothing.

    `discharges` are the row and column of the peak of each one that is known.
    """
    bands_uv = _bands(spectrum, model.rows)
    watched = _near_discharges(model, discharges, spectrum)
    found = [_separate(index, band, bands_uv[index], watched) for index, band in enumerate(model.bands)]
    leading = np.array([[_LEADING_BANDS[kind]] for kind in model.kinds])
    contrasts = [each.power / each.cerebral_power * (index < leading) for index, each in enumerate(found[:3])]
    half_s = round(_RATE_HZ / 2) | 1
    # With few channels beyond the eye fields, a discharge cannot give itself away, and only size is left to go by.
    doubt = 1 + _DOUBT * 0.7 ** (len(model.rows) - len(model.kinds))
    contrast = scipy.ndimage.maximum_filter1d(strength / doubt * np.max(contrasts, axis=0), half_s)
    if contrast.max() <= _PRESENCE[0]:
        return None
    presence = moving_average(rising(contrast, *_PRESENCE), half_s)
    fall = moving_average(np.interp(contrast, _CERTAINTY, _FALL), half_s)
    artifact_uv, below_uv2 = np.zeros_like(bands_uv[0]), np.zeros_like(presence)
    for index, (band, sources) in enumerate(zip(model.bands, found, strict=True)):
        ocular = np.maximum(sources.power - _NOISE_MARGIN / strength * sources.cerebral_power, 0)
        unit_uv2 = (band.mixing**2).sum(axis=0)[:, None]
        # The eyes' power falls with frequency; a discharge's does not.
        ocular = np.where(index < leading, ocular, np.minimum(ocular, fall * below_uv2 / unit_uv2))
        below_uv2 = ocular * unit_uv2
        artifact_uv += band.mixing @ (sources.waves * presence * ocular / (sources.power + 1e-12)).astype(np.float32)
    return spectrum.at_full_rate(artifact_uv)


def _near_discharges(model: EyeModel, discharges: Sequence[tuple[int, int]], spectrum: CosineSpectrum) -> Floats:
    """Per eye field, 1 around each discharge that lies where that field is strong."""
    fields = np.abs(model.bands[1].mixing)
    times_s = spectrum.times_s(_RATE_HZ)
    watched = np.zeros((fields.shape[1], len(times_s)))
    for row, column in discharges:
        is_strong = fields[model.rows.index(row)] >= fields.max(axis=0) / 2
        near = 1 - rising(np.abs(times_s - column / spectrum.rate_hz), *_WATCH_S)
        watched = np.maximum(watched, np.outer(is_strong, near))
    return watched


def _separate(index: int, band: _Band, band_uv: Floats, watched: Floats) -> _Sources:
    count, width = band.mixing.shape[1], round(_SMOOTHING_S[index] * _RATE_HZ)
    parts = band.unmixing @ band_uv
    waves = parts[:count]
    ocular_uv = band.mixing @ waves
    totals = [np.einsum("ij,ij->j", each, each) for each in (parts[count:], ocular_uv, band_uv - ocular_uv)]
    smoothed = np.maximum(moving_average(moving_average(np.vstack([waves**2, *totals]), width | 1), width // 2 | 1), 0)
    power, (rest, ocular_uv2, unexplained_uv2) = smoothed[:count], smoothed[count:]
    misfit = np.maximum(rest - 1.3 * band.rest_power - _FIELD_ERROR * power.sum(axis=0), 0)
    misfit *= rising(unexplained_uv2 / (ocular_uv2 + 1e-12), *_UNEXPLAINED)
    cerebral_power = np.broadcast_to(1 + _MISFIT * misfit, power.shape)
    if index >= _FIRST_RHYTHMIC_BAND:  # What goes on for seconds at these frequencies is a rhythm.
        span = round(_RHYTHM_S * _RATE_HZ) | 1
        lasting = scipy.ndimage.maximum_filter1d(scipy.ndimage.minimum_filter1d(power, span), span)
        cerebral_power = np.maximum(cerebral_power + watched * rest, lasting)
    return _Sources(waves, power, cerebral_power)
