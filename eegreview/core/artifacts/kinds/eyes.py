"""Blinks and eye movements: deflections with the eyes' steep field, seen on both sides of the head."""


import numpy as np
import scipy

from eegreview.core.artifacts.findings import LEAST_MARGIN, TINY, confidence_of
from eegreview.core.artifacts.kinds.layout import Layout
from eegreview.core.artifacts.kinds.traces import Traces
from eegreview.core.dsp import moving_average
from eegreview.core.electrodes import positions, side_of
from eegreview.core.events import Event
from eegreview.core.signal import Floats
from eegreview.core.simulation.artifact_fields import blink_field, gaze_field

_BLINK_TIMES_EEG = 4.5
_MOVEMENT_TIMES_EEG = 4.0
_BLINK_WIDTH_S = (0.07, 0.45)
_STEP_S = 0.25
_LEAST_FIT = 1.7
"""The part of a deflection that the eyes' fields explain, over the part that they do not."""
_LEAST_SYMMETRY = 0.4
_TIMES_SURROUNDINGS = 3.0


class EyeModel:
    """The fields of vertical and lateral eye movement at the electrodes present, free of the reference."""

    def __init__(self, layout: Layout) -> None:
        # The dipole model does not hold on the face and the ears.
        on_scalp = positions(layout.electrodes)[:, 2] > -0.01
        self.sites = layout.placed[on_scalp]
        electrodes = [layout.sites[site] for site in self.sites]
        fields = np.column_stack([blink_field(electrodes), gaze_field(electrodes)])
        groups, sides = layout.group_of[self.sites], np.array([side_of(name) for name in electrodes])
        self.usable = len(electrodes) >= 4 and fields[:, 0].max() > 0.6
        self.fields = np.zeros((len(layout.sites), 2))
        self.fields[self.sites] = fields
        self._centring = _centring(groups)
        self._fields = self._centring @ fields
        self._unmixing = np.linalg.pinv(self._fields)
        within_sides = _centring(3 * groups + sides)
        self._sides = [within_sides[sides == side] for side in (-1, 1) if (sides == side).sum() > 1]

    def split(self, site_waves_uv: Floats) -> tuple[Floats, Floats]:
        """The vertical and lateral movement, and what is left at the scalp's sites."""
        centred_uv = self._centring @ site_waves_uv[self.sites]
        movement_uv = self._unmixing @ centred_uv
        return movement_uv, centred_uv - self._fields @ movement_uv

    def likeness(self, movement_uv: Floats, rest_uv: Floats) -> Floats:
        """The margin of each column's field: it must fit, and not come from one side alone."""
        expected_uv = self._fields @ movement_uv
        fit = np.linalg.norm(expected_uv, axis=0) / (np.linalg.norm(rest_uv, axis=0) + TINY) / _LEAST_FIT
        if len(self._sides) < 2:
            return np.asarray(fit)
        gains = [
            1
            + np.sum((side @ expected_uv) * (side @ rest_uv), axis=0)
            / (np.sum((side @ expected_uv) ** 2, axis=0) + TINY)
            for side in self._sides
        ]
        return np.asarray(np.minimum(fit, np.minimum(*gains) / (np.maximum(*gains) + TINY) / _LEAST_SYMMETRY))


def _centring(groups: Floats) -> Floats:
    together = groups[:, None] == groups
    return np.asarray(np.eye(len(groups)) - together / together.sum(axis=1, keepdims=True))


def find_eyes(traces: Traces, model: EyeModel, eeg_uv: float) -> list[Event]:
    if not model.usable:
        return []
    movement_uv, rest_uv = model.split(moving_average(traces.site_waves_uv, traces.slow_columns(0.05) | 1))
    blinks = _blinks(traces, model, movement_uv, rest_uv, eeg_uv)
    return blinks + [
        event
        for event in _movements(traces, model, movement_uv, rest_uv, eeg_uv)
        if not any(blink.touches(event.onset_s, event.stop_s) for blink in blinks if (blink.confidence or 0) >= 0.5)
    ]


def _surroundings_uv(traces: Traces, rest_uv: Floats, columns: Floats) -> Floats:
    """How large the activity is, about each column, that is not the eyes'."""
    return np.asarray(np.sqrt(moving_average(np.mean(rest_uv**2, axis=0), traces.slow_columns(3)).clip(0)[columns]))


def _blinks(traces: Traces, model: EyeModel, movement_uv: Floats, rest_uv: Floats, eeg_uv: float) -> list[Event]:
    peaks, shape = scipy.signal.find_peaks(
        movement_uv[0],
        prominence=LEAST_MARGIN * _BLINK_TIMES_EEG * eeg_uv + TINY,
        width=tuple(width_s * traces.slow_rate_hz for width_s in _BLINK_WIDTH_S),
        wlen=traces.slow_columns(1.2) + 2,
        distance=traces.slow_columns(0.2),
    )
    ends = np.array([shape["left_ips"] - 0.6 * shape["widths"], shape["right_ips"] + 0.8 * shape["widths"]])
    firsts, lasts = ends.round().astype(int).clip(0, movement_uv.shape[1] - 1)
    heights_uv, left_uv = (each[:, peaks] - (each[:, firsts] + each[:, lasts]) / 2 for each in (movement_uv, rest_uv))
    size = np.minimum(heights_uv[0], shape["prominences"])
    margins = np.min(
        [
            size / (_BLINK_TIMES_EEG * eeg_uv + TINY),
            size / (2 * _TIMES_SURROUNDINGS * _surroundings_uv(traces, rest_uv, peaks) + TINY),
            heights_uv[0] / (1.5 * np.abs(heights_uv[1]) + TINY),
            model.likeness(heights_uv, left_uv),
        ],
        axis=0,
    )
    return _events(traces, model, "blink", firsts, lasts, heights_uv, margins)


def _movements(traces: Traces, model: EyeModel, movement_uv: Floats, rest_uv: Floats, eeg_uv: float) -> list[Event]:
    reach = traces.slow_columns(_STEP_S * 0.7)
    held_uv, held_rest_uv = (moving_average(each, traces.slow_columns(_STEP_S) | 1) for each in (movement_uv, rest_uv))
    steps_uv = held_uv[:, 2 * reach :] - held_uv[:, : -2 * reach]
    sizes_uv = np.hypot(steps_uv[0] / 1.5, steps_uv[1] * 1.5)
    firsts, _ = scipy.signal.find_peaks(sizes_uv, LEAST_MARGIN * _MOVEMENT_TIMES_EEG * eeg_uv + TINY, distance=reach)
    lasts = firsts + 2 * reach
    margins = np.min(
        [
            sizes_uv[firsts] / (_MOVEMENT_TIMES_EEG * eeg_uv + TINY),
            sizes_uv[firsts] / (2 * _TIMES_SURROUNDINGS * _surroundings_uv(traces, rest_uv, firsts + reach) + TINY),
            model.likeness(steps_uv[:, firsts], held_rest_uv[:, lasts] - held_rest_uv[:, firsts]),
        ],
        axis=0,
    )
    return _events(traces, model, "eye movement", firsts, lasts, steps_uv[:, firsts], margins)


def _events(
    traces: Traces, model: EyeModel, label: str, firsts: Floats, lasts: Floats, movements_uv: Floats, margins: Floats
) -> list[Event]:
    return [
        Event(
            traces.slow_time_s(first),
            float(last - first) / traces.slow_rate_hz,
            label,
            traces.layout.channels_showing(model.fields @ movement_uv),
            confidence_of(margin),
        )
        for first, last, movement_uv, margin in zip(firsts, lasts, movements_uv.T, margins, strict=True)
        if margin >= LEAST_MARGIN
    ]
