"""Stationary-wavelet artifact reduction that spares seizures (Islam, Rastegarnia and Yang 2015)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from eegreview.core.cleaning.drift import without_drift
from eegreview.core.cleaning.wavelets.haar import haar_inverse, haar_transform
from eegreview.core.cleaning.wavelets.similarity import reference_seizures, seizure_similarity
from eegreview.core.kernel import kernel
from eegreview.core.method import Block, Cleaner, Grid
from eegreview.core.parameters import Parameters, choice, number, protection
from eegreview.core.signal import Floats
from eegreview.core.terms import Category, category_of

_EPOCH_S = 3.0
_STEP_S = 0.25
"""Thresholds and decisions are made this often, and interpolated between."""
_SEIZURE_BAND_TOP_HZ = 32.0
_MAD_PER_SD = 0.6745
_LEAST_BASELINE_SECONDS = 5


@dataclass(frozen=True)
class WaveletParameters(Parameters):
    thresholds: str = choice(
        "baseline",
        ("baseline", "epoch"),
        "Thresholds from",
        "The quiet seconds of the surrounding minute, or each 3 s epoch itself, which removes less and spares more.",
    )
    scale: float = number(1, 0.3, 5, "Threshold", "Times the universal threshold (K). Lower removes more.")
    careful_scale: float = number(
        1.5, 1, 3, "Careful threshold", "Times the threshold, under 32 Hz, where a seizure is possible.", advanced=True
    )
    slow_scale: float = number(0.5, 0.1, 5, "Slow threshold", "Times the threshold, under 0.5 Hz.", advanced=True)
    inner_scale: float = number(
        0.5, 0.2, 1, "Threshold in artifacts", "Times the threshold, where it is passed twice over.", advanced=True
    )
    possible_similarity: float = number(
        0.65, 0.5, 1, "Possible seizure", "From this similarity to a seizure it cleans with care.", advanced=True
    )
    seizure_similarity: float = number(
        0.75, 0.5, 1, "Likely seizure", "From this similarity to a seizure nothing is removed."
    )
    protect: bool = protection(True)


@kernel
def garrote_excess(coefficients: Floats, thresholds: Floats, step: float) -> None:
    """Leave in each row only what the garrote takes away (eq. 2). Thresholds come every `step` samples."""
    for level in range(len(coefficients)):
        for knot in range(thresholds.shape[1] - 1):
            first = math.ceil(knot * step)
            part = coefficients[level, first : math.ceil((knot + 1) * step)]
            slope = (thresholds[level, knot + 1] - thresholds[level, knot]) / step
            start = thresholds[level, knot] + slope * (first - knot * step)
            for n in range(len(part)):
                value, threshold = part[n], start + slope * n
                part[n] = value - threshold * threshold / value if abs(value) > threshold else 0.0


def _spreads(coefficients: Floats, rate_hz: float, centres_s: Floats, width_s: float) -> Floats:
    """α of each level around each time (eq. 4), from 33 evenly spaced coefficients."""
    times_s = centres_s[:, None] + np.linspace(-width_s / 2, width_s / 2, 33)
    last = max(coefficients.shape[1] - 1, 1)
    columns = np.abs((np.round(times_s * rate_hz).astype(int) + last) % (2 * last) - last)  # Mirrored at the ends.
    return np.asarray(np.sort(np.abs(coefficients.take(columns, axis=1, mode="clip")))[..., 16] / _MAD_PER_SD)


def _baseline(coefficients: Floats, rate_hz: float, in_seizure: NDArray[np.bool_]) -> Floats:
    """Each level's α in the quieter seconds that are neither flat nor part of a seizure."""
    centres_s = np.arange(coefficients.shape[1] / rate_hz, dtype=np.float64)
    spreads = _spreads(coefficients, rate_hz, centres_s + 0.5, 1)
    recording = spreads[0] > 1e-3 * spreads[0].mean()
    for wanted in (recording & ~in_seizure[np.round(centres_s / _STEP_S).astype(int)], recording):
        if wanted.sum() >= _LEAST_BASELINE_SECONDS:
            return np.sort(spreads[:, wanted])[:, [wanted.sum() // 4]]
    return np.asarray(spreads.max(axis=1, keepdims=True))


def _plain_artifacts(coefficients: Floats, thresholds: Floats, step: float) -> NDArray[np.bool_]:
    """Which thresholds are passed twice over nearby, which a background hardly ever does."""
    starts = np.clip(np.round((np.arange(thresholds.shape[1]) - 0.5) * step).astype(int), 0, coefficients.shape[1] - 1)
    return np.asarray(np.maximum.reduceat(np.abs(coefficients), starts, axis=1) > 2 * thresholds)


def _artifact(
    samples_uv: Floats, rate_hz: float, similarity: Floats, in_seizure: NDArray[np.bool_], parameters: WaveletParameters
) -> Floats:
    """What is removed from one channel."""
    levels, length = max(round(math.log2(rate_hz)), 1), len(samples_uv)
    knots_s, margin = np.arange(len(similarity)) * _STEP_S, math.ceil(2**levels / (rate_hz * _STEP_S))
    padding = round(margin * rate_hz * _STEP_S)
    coefficients = haar_transform(np.pad(samples_uv, padding, mode="reflect"), levels)
    own, likely = coefficients[:, padding:-padding], similarity >= parameters.seizure_similarity
    if parameters.thresholds == "epoch":
        spreads = _spreads(own, rate_hz, knots_s, _EPOCH_S)
    else:
        spreads = _baseline(own, rate_hz, in_seizure | likely)
    scales = np.full((levels + 1, len(knots_s)), parameters.scale * math.sqrt(2 * math.log(_EPOCH_S * rate_hz)))
    first_careful = max(round(math.log2(rate_hz / 2 / _SEIZURE_BAND_TOP_HZ)), 0)
    scales[first_careful:levels, similarity >= parameters.possible_similarity] *= parameters.careful_scale
    scales[levels] *= parameters.slow_scale
    thresholds = np.pad(scales * spreads, ((0, 0), (margin, margin + 1)), mode="edge")  # Eq. 3
    doubtful = np.pad(similarity >= parameters.possible_similarity, (margin, margin + 1), mode="edge")
    thresholds[_plain_artifacts(coefficients, thresholds, rate_hz * _STEP_S) & ~doubtful] *= parameters.inner_scale
    garrote_excess(coefficients, thresholds, rate_hz * _STEP_S)
    artifact_uv = haar_inverse(coefficients)[padding:-padding]
    if likely.any():
        spared = scipy.ndimage.binary_dilation(likely).astype(float)
        artifact_uv *= np.cos(np.pi / 2 * np.interp(np.arange(length) / rate_hz, knots_s, spared)) ** 2
    return artifact_uv


def _clean(block: Block, parameters: WaveletParameters) -> Floats:
    signal, rows = block.signal, block.signal.eeg_rows
    eeg_uv = without_drift(signal.samples_uv[rows], signal.rate_hz)
    similarities = seizure_similarity(eeg_uv, signal.rate_hz, block.model, _STEP_S)
    knots_s = signal.start_s + np.arange(similarities.shape[1]) * _STEP_S
    in_seizure = np.zeros(len(knots_s), bool)
    for event in block.protected:
        if category_of(event.label) is Category.SEIZURE:
            in_seizure |= (knots_s >= event.onset_s) & (knots_s <= event.stop_s)
    cleaned_uv = signal.samples_uv.copy()
    for row, samples_uv, similarity in zip(rows, eeg_uv, similarities, strict=True):
        cleaned_uv[row] -= _artifact(samples_uv, signal.rate_hz, similarity, in_seizure, parameters)
    return cleaned_uv


_CAUTIOUS = {"thresholds": "epoch", "inner_scale": 1}

METHOD = Cleaner(
    name="wavelet",
    title="Wavelet artifact reduction",
    summary="Shrinks anything much larger than a channel's own background, unless it resembles a seizure.",
    parameters=WaveletParameters,
    group="Mixed artifacts",
    recommended=True,
    caution="It shrinks every large spike, K-complex, burst or seizure that is neither marked nor detected.",
    paper="Islam, Rastegarnia and Yang 2015",
    departures=(
        "It transforms the continuous signal and takes thresholds from the surrounding minute, as epochs leave seams "
        "and an artifact that fills one sets its own threshold. Thresholds are halved within plain artifacts. "
        "Any steady rhythm counts as similar to a seizure, and the second check above 30 Hz is left out."
    ),
    presets={"published": _CAUTIOUS | {"protect": False}, "cautious": _CAUTIOUS},
    grid=lambda _parameters: Grid(block_s=30, before_s=15, after_s=15),
    fit=lambda sampler, _parameters: reference_seizures(sampler),
    learns_from=(Category.SEIZURE,),
    clean=_clean,
    guards=("spikes", "seizures"),
)
