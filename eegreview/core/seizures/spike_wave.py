"""Generalised spike-and-wave, which may be over in three seconds."""

import numpy as np
import scipy

from eegreview.core.seizures.evidence import Activity
from eegreview.core.seizures.spectrogram import FREQUENCIES_HZ, NO_POWER, WINDOW_S, Singles, band

_PERIODS_S = np.arange(0.18, 0.46, 0.005)
_LEAST_S = 3


def spike_wave_log_odds(activity: Activity) -> Singles:
    """The weakest of four signs over most of the head: each is 0 where it is just enough."""
    waves_db, spikes_db, muscle_db = (
        np.median(activity.rise_db(*limits_hz), axis=0) for limits_hz in ((2.5, 5), (8, 20), (25, 40))
    )
    signs = [
        (_periodicity(activity.power) - 0.5) * 15,
        (waves_db - 8) / 1.5,
        (spikes_db - 6) / 1.5,
        (np.maximum(waves_db, spikes_db) - muscle_db + 3) / 1.5,
    ]
    return np.asarray(scipy.ndimage.grey_opening(np.min(signs, axis=0), _LEAST_S))


def _periodicity(power: Singles) -> Singles:
    """The best autocorrelation at one period, each derivation counting alike. Spikes weigh about as much as waves."""
    used = band(2, 20)
    tilted = power[..., used] / (FREQUENCIES_HZ[used] + 1)
    shares = (tilted / np.maximum(tilted.sum(axis=2, keepdims=True), NO_POWER)).mean(axis=0)
    # Boersma 1993, eq. 8: the autocorrelation of the Hann window, by which the signal's is multiplied.
    lags = _PERIODS_S / WINDOW_S
    tapering = (1 - lags) * (2 + np.cos(2 * np.pi * lags)) / 3 + np.sin(2 * np.pi * lags) / (2 * np.pi)
    cosines = np.cos(2 * np.pi * FREQUENCIES_HZ[used, None] * _PERIODS_S)
    return np.asarray((shares @ cosines / tapering).max(axis=1), np.float32)
