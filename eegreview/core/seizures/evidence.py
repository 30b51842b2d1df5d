"""What sets a seizure apart from the patient's background, second by second, in decibels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from eegreview.core.longitudinal import Derivations
from eegreview.core.seizures.spectrogram import Singles, band, decibels

FEATURES = ("rhythm", "spread", "persistence")

_RHYTHM_S, _SPREAD_S, _PERSISTENCE_S = 13, 11, 21
_MOST_DB = 18
"""A greater rise says no more: movement makes the greatest."""


@dataclass(frozen=True, eq=False)
class Activity:
    """A spectrogram beside its baseline."""

    power: Singles
    baseline: Singles
    derivations: Derivations

    @cached_property
    def relative(self) -> Singles:
        """Power over baseline; 1 where a derivation is flat."""
        relative = self.power / self.baseline[:, None]
        relative[~relative.any(axis=2)] = 1
        return relative

    def rise_db(self, low_hz: float, high_hz: float) -> Singles:
        """By derivation and second."""
        return decibels(self.relative[..., band(low_hz, high_hz)].mean(axis=2))


def features(activity: Activity) -> Singles:
    """One row per name in `FEATURES`."""
    cerebral = activity.derivations.cerebral
    spread = _running_quantile(activity.rise_db(3.5, 8)[cerebral], _SPREAD_S, 50)
    persistence = _running_quantile(activity.rise_db(2, 8)[cerebral], _PERSISTENCE_S, 25)
    rhythm = _running_mean(new_rhythm_db(activity), _RHYTHM_S, axis=0)
    return np.minimum([rhythm, np.median(spread, axis=0), np.median(persistence, axis=0)], _MOST_DB)


def new_rhythm_db(activity: Activity) -> Singles:
    """How far a peak stands above both its flanks and the baseline, at one frequency in neighbouring derivations."""
    sought = band(0, 22)
    power = scipy.ndimage.correlate1d(activity.power[..., sought], [1 / 6, 2 / 3, 1 / 6], axis=2)
    baseline_db = decibels(activity.baseline[:, None, sought])
    level_db = _running_mean(np.maximum(decibels(power), baseline_db - 15), 5, axis=1)
    evidence = np.minimum(1.5 * _prominence_db(level_db), np.maximum(level_db - baseline_db, 0))
    return np.asarray(in_a_field(evidence[activity.derivations.cerebral])[:, band(1.5, 8)].max(axis=1))


def in_a_field(values: Singles) -> Singles:
    """The mean over the most involved derivations but the first, which one loose electrode could make."""
    count = len(values)
    first = 1 if count > 3 else 0
    ordered = np.sort(values, axis=0)[::-1]
    return np.asarray(ordered[first : first + max(round(count / 4), min(count, 2))].mean(axis=0))


def _prominence_db(level_db: Singles) -> Singles:
    """Height over the higher of the troughs within 2 Hz on either side."""
    below, above = level_db.copy(), level_db.copy()
    for step in range(1, band(0, 2).stop + 1):
        np.minimum(below[..., step:], level_db[..., :-step], out=below[..., step:])
        np.minimum(above[..., :-step], level_db[..., step:], out=above[..., :-step])
    return level_db - np.maximum(below, above)


def _running_mean(values: Singles, seconds: int, axis: int) -> Singles:
    return np.asarray(scipy.ndimage.uniform_filter1d(values, seconds, axis=axis))


def _running_quantile(values: Singles, seconds: int, percent: int) -> Singles:
    padded = np.pad(values, ((0, 0), (seconds // 2, seconds // 2)), "symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, seconds, axis=1)
    return np.sort(windows, axis=2)[..., seconds * percent // 100]
