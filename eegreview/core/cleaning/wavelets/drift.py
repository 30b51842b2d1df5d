"""The level about which a channel swings, which the wavelet cleaners leave alone."""

import numpy as np
import scipy

from eegreview.core.signal import Floats

_STEP_S = 0.5
_MEDIAN_STEPS = 31


def without_drift(samples_uv: Floats, rate_hz: float) -> Floats:
    """Each row less its running median over 15 s. A high-pass would smear every artifact into its surroundings."""
    length = samples_uv.shape[1]
    starts = np.arange(0, length, max(round(_STEP_S * rate_hz), 1))
    sizes = np.diff(starts, append=length)
    means_uv = np.add.reduceat(samples_uv, starts, axis=1) / sizes
    levels_uv = scipy.ndimage.median_filter(means_uv, (1, min(_MEDIAN_STEPS, len(starts))), mode="reflect")
    columns = np.arange(length)
    return samples_uv - np.array([np.interp(columns, starts + sizes / 2, level_uv) for level_uv in levels_uv])
