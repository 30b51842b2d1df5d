"""Gives back to spikes and seizures what a cleaner took from them."""

from collections.abc import Sequence

import numpy as np

from eegreview.core.events import Event
from eegreview.core.signal import Floats, Signal

TAPER_S = 0.15
MARGIN_S = 1.0
"""How far from an event protection may read or change the signal."""


def protect(original: Signal, cleaned_uv: Floats, events: Sequence[Event]) -> Floats:
    """The cleaned samples, faded back to the original over each event's time and channels."""
    times_s = original.start_s + np.arange(original.length) / original.rate_hz
    weight = np.zeros_like(cleaned_uv)
    for event in events:
        outside_s = np.maximum(event.onset_s - times_s, times_s - event.stop_s)
        taper = 0.5 + 0.5 * np.cos(np.pi * np.clip(outside_s / TAPER_S, 0, 1))
        for row, channel in enumerate(original.channels):
            if not event.channels or channel.name in event.channels:
                np.maximum(weight[row], taper, out=weight[row])
    return cleaned_uv + weight * (original.samples_uv - cleaned_uv)
