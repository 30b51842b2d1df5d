"""The waveform of a generalised spike-and-wave seizure."""

import numpy as np

from eegreview.core.signal import Floats


def spike_wave(cycles: Floats) -> Floats:
    """A negative spike, about 1 high, and a negative slow wave in each unit of `cycles`, with a mean near 0."""
    phase = cycles % 1
    spike = np.exp(-0.5 * ((phase - 0.12) / 0.035) ** 2)
    wave = np.sin(np.pi * np.clip((phase - 0.25) / 0.75, 0, 1)) ** 1.5
    return np.asarray(0.44 - 1.4 * spike - 0.76 * wave)
