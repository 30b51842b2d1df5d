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

from eegreview.core.cleaning.cosine_spectrum import CosineSpectrum, rising
from eegreview.core.cleaning.automatic.eye_fields import learn_eye_fields, weighted_covariance, whitener
from eegreview.core.dsp import moving_average
from eegreview.core.signal import Channel, Floats

_RATE_HZ = 48.0
_EDGES_HZ = (0.15, 1.0, 2.0, 4.0, 8.0, 16.0)
_SMOOTHING_S = (1.0, 0.7, 0.4, 0.25, 0.15)
_FIRST_RHYTHMIC_BAND = 2
_FIRST_FAST_BAND = 3
_RHYTHM_S = 3.0
_LOADING = 0.02
_NOISE_MARGIN = 2.0
_PRESENCE = (4.0, 10.0)
"""Removal fades in between these ratios of a source's power to the background's."""
_MISFIT = 1.5
_FIELD_ERROR = 0.12
_FALL = 0.5


@dataclass(frozen=True, eq=False)
class _Band:
    unmixing: Floats
    """Gives the eye sources in its first rows, and the rest after them, all in SDs of the background."""
    mixing: Floats
    rest_power: float


@dataclass(frozen=True, eq=False)
class EyeModel:
    rows: list[int]
    bands: tuple[_Band, ...]


def _bands(spectrum: CosineSpectrum, rows: list[int]) -> list[Floats]:
    frequencies_hz = spectrum.frequencies_hz[: spectrum.count_at(_RATE_HZ)]
    steps = [rising(frequencies_hz, edge_hz * 0.6, edge_hz * 1.4) for edge_hz in _EDGES_HZ]
    return [spectrum.band(above - beyond, rows) for above, beyond in pairwise(steps)]


def fit_eyes(spectra: Sequence[CosineSpectrum], channels: Sequence[Channel], rows: list[int]) -> EyeModel | None:
    """None where no eye movement is seen."""
    bands = [np.hstack(pieces, dtype=float) for pieces in zip(*(_bands(each, rows) for each in spectra), strict=True)]
    slow_uv = bands[1] + bands[2] + bands[3] / 2
    fields = learn_eye_fields(slow_uv, _RATE_HZ, [channels[row] for row in rows])
    if not fields.size:
        return None
    still = _still_moments(slow_uv, fields)
    return EyeModel(rows, tuple(_fit_band(band_uv, still, fields) for band_uv in bands))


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


def eye_artifact(spectrum: CosineSpectrum, model: EyeModel, strength: float) -> Floats | None:
    """What to take from each of the model's rows, or None if there is nothing."""
    sources, powers, noises = zip(
        *(_separate(index, model.bands[index], band_uv) for index, band_uv in enumerate(_bands(spectrum, model.rows))),
        strict=True,
    )
    contrast = np.max([power / noise for power, noise in zip(powers[:3], noises, strict=False)], axis=0) * strength
    presence = np.clip((contrast - _PRESENCE[0]) / (_PRESENCE[1] - _PRESENCE[0]), 0, 1)
    presence = moving_average(scipy.ndimage.maximum_filter1d(presence, round(_RATE_HZ / 2)), round(_RATE_HZ / 2))
    if presence.max() < 1e-3:
        return None
    artifact_uv = np.zeros((len(model.rows), presence.shape[1]), np.float32)
    below_uv2 = np.zeros_like(presence)
    for index, band in enumerate(model.bands):
        ocular = np.maximum(powers[index] - _NOISE_MARGIN / strength * noises[index], 0)
        unit_uv2 = (band.mixing**2).sum(axis=0)[:, None]
        if index >= _FIRST_FAST_BAND:  # The eyes' power falls with frequency; a discharge's does not.
            ocular = np.minimum(ocular, _FALL * below_uv2 / unit_uv2)
        below_uv2 = ocular * unit_uv2
        artifact_uv += band.mixing @ (sources[index] * presence * ocular / (powers[index] + 1e-12))
    return spectrum.at_full_rate(artifact_uv)


def _separate(index: int, band: _Band, band_uv: Floats) -> tuple[Floats, Floats, Floats]:
    """The eye sources, their local power, and the power that the brain could have put there."""
    count, width = band.mixing.shape[1], round(_SMOOTHING_S[index] * _RATE_HZ)
    parts = band.unmixing @ band_uv
    squares = np.vstack([parts[:count] ** 2, (parts[count:] ** 2).sum(axis=0)])
    smoothed = np.maximum(moving_average(moving_average(squares, width | 1), width // 2 | 1), 0)
    powers, rest = smoothed[:count], smoothed[count]
    noise = 1 + _MISFIT * np.maximum(rest - 2 * band.rest_power - _FIELD_ERROR * powers.sum(axis=0), 0) + np.zeros_like(powers)
    if index >= _FIRST_RHYTHMIC_BAND:  # What lasts for seconds at these frequencies is a rhythm.
        lasting = [scipy.ndimage.median_filter(power, round(_RHYTHM_S * _RATE_HZ) | 1) for power in powers]
        noise = np.maximum(noise, lasting)
    return parts[:count], powers, noise
