"""Moments that stand out under a matched filter for a sharp transient with a smooth field."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.typing import NDArray

from eegreview.core.spikes.clinical.background import Background
from eegreview.core.spikes.clinical.bands import BANDS, BIN, RATE_HZ, Singles, band_gains

LEAST_STRENGTH = 3.6
SHARP = BANDS - 1
"""The bands before this one hold the transient; this one holds its slow wave."""
POSITIVE_WEIGHT = np.float32(0.85)
"""Most discharges are negative at the scalp, so of two equal phases the negative one is the peak."""
_DURATIONS_S = (0.04, 0.085, 0.17)
_APART = 12
_MOST_PER_S = 3


@cache
def templates() -> Singles:
    """Per duration, the height that a triangle has in each of the sharp bands."""
    hz = np.linspace(0, RATE_HZ / 2, 257)
    heights = np.sinc(np.outer(_DURATIONS_S, hz) / 2) ** 2 @ band_gains(hz)[:SHARP].T
    return np.asarray(heights / heights.sum(axis=1, keepdims=True), np.float32)


@dataclass(frozen=True, eq=False)
class Candidates:
    columns: NDArray[np.intp]
    strength: Singles
    """At every moment, the best filter's output in SDs of its surroundings."""
    outputs: Singles
    """Candidate, time: the output of the filter that found it, in SDs of the block, with its own peak positive."""


def find_candidates(waves: Singles, fields: Singles, background: Background, live: NDArray[np.bool_]) -> Candidates:
    filters = np.einsum("db,bsf->bsdf", templates(), background.precision[:SHARP] @ fields.T)
    outputs = waves[:SHARP].reshape(-1, waves.shape[2]).T @ filters.reshape(SHARP * waves.shape[1], -1)
    binned = outputs.reshape(len(live), BIN, -1)
    sizes = np.sqrt(np.einsum("btf,btf->bf", binned, binned) / BIN) + np.float32(1e-9)
    usual = np.float32(1.15) * np.median(sizes[live], axis=0)
    beside = np.array([1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1], np.float32) / 8
    around = scipy.ndimage.correlate1d(sizes, beside, axis=0)
    scaled = (binned / np.sqrt(usual * np.maximum(usual, around))[:, None]).reshape(outputs.shape)
    strength = np.maximum(-scaled.min(axis=1), POSITIVE_WEIGHT * scaled.max(axis=1))
    columns, _ = scipy.signal.find_peaks(strength, height=LEAST_STRENGTH, distance=_APART)
    inside = scipy.ndimage.minimum_filter1d(live, 3)  # The step at an end or a dropout is not a discharge.
    columns = columns[inside[columns // BIN]]
    columns = np.sort(columns[np.argsort(-strength[columns])[: 1 + _MOST_PER_S * live.sum() * BIN // RATE_HZ]])
    best = np.maximum(-scaled[columns], POSITIVE_WEIGHT * scaled[columns]).argmax(axis=1)
    own = np.ascontiguousarray(outputs[:, best].T) * (np.sign(outputs[columns, best]) / usual[best])[:, None]
    return Candidates(columns, strength, own)
