"""How the background of each band is spread over the sensors: over a whole block, and around one moment."""

import numpy as np
from numpy.typing import NDArray

from eegreview.core.spikes.clinical.bands import BANDS, BIN, Singles

_LOADING = 0.02
"""The share of a typical sensor's power added as noise, so that a field need not be exactly as modelled."""


def loaded(covariances: Singles, typical_power: Singles) -> Singles:
    identity = np.eye(covariances.shape[-1], dtype=np.float32)
    return np.asarray(covariances * (1 + identity * np.float32(0.01)) + typical_power[..., None, None] * identity)


class Background:
    def __init__(self, waves: Singles, live: NDArray[np.bool_]) -> None:
        """`waves` is band, sensor, time."""
        count = waves.shape[1]
        binned = waves.reshape(BANDS, count, -1, BIN).transpose(0, 2, 1, 3)
        self._shape = (count, count)
        self._per_bin = (binned @ np.ascontiguousarray(binned.transpose(0, 1, 3, 2))).reshape(BANDS, len(live), -1)
        self._live = live.astype(np.float32)
        self._whole = self._mean(self._live[None, None])[:, 0]
        # Bins of unusual power count for little, or discharges that repeat every second would hide each other.
        precision = np.broadcast_to(np.eye(count, dtype=np.float32), (BANDS, count, count))
        for _ in range(3):
            power = (self._per_bin @ precision.reshape(BANDS, -1, 1))[..., 0] + np.float32(1e-12)
            usual = np.float32(1.3) * np.median(power[:, live], axis=1, keepdims=True)
            quiet = self._mean((np.minimum(usual / power, 1) ** 2 * self._live)[:, None])[:, 0]
            self._floor = _LOADING * np.median(np.diagonal(quiet, axis1=1, axis2=2), axis=1) + np.float32(1e-6)
            self.quiet: Singles = loaded(quiet, self._floor)
            """Band, sensor, sensor."""
            self.precision: Singles = np.linalg.inv(self.quiet)
            precision = self.precision

    def _mean(self, weights: Singles) -> Singles:
        total = BIN * weights.sum(axis=-1, keepdims=True) + np.float32(1e-6)
        return np.asarray(((weights / total) @ self._per_bin).reshape(BANDS, -1, *self._shape))

    def precision_around(self, columns: NDArray[np.intp]) -> Singles:
        """Band, moment, sensor, sensor. Half is the second on either side, which holds any burst of alpha or muscle."""
        away = (np.arange(len(self._live)) + 0.5) - columns[:, None] / BIN
        beside = ((away < -1.4) | (away > 3.0)) * np.clip(1.2 - np.abs(away - 0.8) / 10, 0, 1)
        near = self._mean((beside * self._live).astype(np.float32)[None])
        steady = np.float32(0.47) * self.quiet + np.float32(0.03) * self._whole
        precision: Singles = np.linalg.inv(loaded(np.float32(0.5) * near + steady[:, None], self._floor[:, None] / 2))
        return precision
