"""Recursive least squares, with a fixed or a numeric variable forgetting factor (Garg 2016, ch. 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eegreview.core.cleaning.cancellers.coupling import (
    CAUTION,
    DEPARTURES,
    POWER_MEMORY_S,
    CancellerParameters,
    Coupling,
    fit_coupling,
    regressors_of,
    without,
)
from eegreview.core.kernel import vector_kernel
from eegreview.core.method import Block, Cleaner, Grid
from eegreview.core.parameters import count, number
from eegreview.core.signal import Floats

_LEAST_EVIDENCE_S = 0.01
"""The weights are never less certain than after this long with references as large as the EEG."""
_START_EVIDENCE_S = 2.0
"""The fitted weights count for this much artifact."""


@dataclass(frozen=True)
class RlsParameters(CancellerParameters):
    memory_s: float = number(
        5,
        0.05,
        60,
        "Memory",
        "How much artifact the filter remembers. Shorter follows changes sooner, and removes more EEG.",
        unit="s",
        logarithmic=True,
        is_memory=True,
    )


@dataclass(frozen=True)
class NvffParameters(RlsParameters):
    least_memory_s: float = number(
        0.1,
        0.02,
        60,
        "Shortest memory",
        "The memory falls towards this while the filter's error is large.",
        unit="s",
        logarithmic=True,
        is_memory=True,
    )
    error_samples: int = count(5, 1, 64, "Error window", "Samples in the mean squared error (Q).", advanced=True)


@vector_kernel
def recursive_least_squares(
    eeg: Floats,
    taps: Floats,
    wide_taps: Floats,
    stuck: NDArray[np.bool_],
    start_weights: Floats,
    start_inverse: Floats,
    power: float,
    gate: float,
    rate_hz: float,
    memories: tuple[float, float],
    error_samples: int,
) -> Floats:
    """One channel's artifact. `memories` are the shortest and longest 1/(1 − λ), in samples (eq. 4.47–4.50)."""
    size = taps.shape[1]
    weights, inverse, gain = start_weights.copy(), start_inverse.copy(), np.empty(size)
    artifact, squares = np.zeros(len(eeg)), np.full(error_samples, power)
    square_sum, oldest = power * error_samples, 0
    power_step, most_forgotten, least_forgotten = 1 / (POWER_MEMORY_S * rate_hz), 1 / memories[0], 1 / memories[1]
    for n in range(len(eeg)):
        if stuck[n]:
            continue
        error, energy, estimate = eeg[n], 0.0, 0.0
        for i in range(size):
            error -= weights[i] * taps[n, i]
            estimate += weights[i] * wide_taps[n, i]
            energy += taps[n, i] ** 2
        artifact[n] = estimate
        power += (min(error**2, 9 * power) - power) * power_step
        square_sum += error**2 - squares[oldest]
        squares[oldest] = error**2
        oldest = oldest + 1 if oldest + 1 < error_samples else 0
        if energy <= gate**2 * size * power:
            continue
        forgotten = min(max(least_forgotten * square_sum / (error_samples * power), least_forgotten), most_forgotten)
        kept = 1 - forgotten
        denominator, growth, ceiling = kept, 1 / kept, 1 / (_LEAST_EVIDENCE_S * rate_hz * power)
        for i in range(size):
            if inverse[i, i] * growth > ceiling:
                _bound(inverse, i, 0.5 * ceiling * kept, gain)
        for i in range(size):
            total = 0.0
            for j in range(size):
                total += inverse[i, j] * taps[n, j]
            gain[i] = total
            denominator += total * taps[n, i]
        share = 1 / max(denominator, kept)
        for i in range(size):
            weights[i] += gain[i] * share * error
            for j in range(i + 1):
                inverse[i, j] = inverse[j, i] = (inverse[i, j] - gain[i] * gain[j] * share) * growth
    return artifact


@vector_kernel
def _bound(inverse: Floats, index: int, variance: float, column: Floats) -> None:
    """Add just the evidence on one weight that brings its variance down, or a flat lead would make it overflow."""
    share = (1 - variance / inverse[index, index]) / inverse[index, index]
    for i in range(len(column)):
        column[i] = inverse[i, index]
    for i in range(len(column)):
        for j in range(i + 1):
            inverse[i, j] = inverse[j, i] = inverse[i, j] - column[i] * column[j] * share


def _cancel(block: Block, parameters: RlsParameters, least_memory_s: float, error_samples: int) -> Floats:
    coupling: Coupling = block.model
    rate_hz, seen = block.signal.rate_hz, regressors_of(block.signal, coupling.leads, parameters.taps)
    memories_s = (min(least_memory_s, parameters.memory_s), parameters.memory_s)
    shortest, longest = (max(memory_s * rate_hz, 2.0) for memory_s in memories_s)
    products = min(_START_EVIDENCE_S * rate_hz, longest) * coupling.tap_products_uv2
    artifact_uv = np.empty_like(seen.eeg_uv)
    for row, power in enumerate(coupling.eeg_power_uv2):
        ridge = _LEAST_EVIDENCE_S * rate_hz * power + 1e-9 * np.trace(products)
        artifact_uv[row] = recursive_least_squares(
            seen.eeg_uv[row],
            seen.taps_uv,
            seen.wide_taps_uv,
            seen.stuck[row],
            coupling.weights[row],
            np.ascontiguousarray(np.linalg.inv(products + ridge * np.eye(len(products)))),
            power,
            parameters.gate,
            float(rate_hz),
            (shortest, longest),
            error_samples,
        )
    return without(block.signal, artifact_uv)


def _grid(parameters: RlsParameters) -> Grid:
    return Grid(block_s=60, before_s=min(max(4 * parameters.memory_s, 5), 60), after_s=5)


_DEPARTURES = (
    "One tap and a long memory by default, as the printed 35 taps and λ of 0.95 to 0.97 remove most of the EEG. "
    f"The inverse correlation matrix is bounded, as it overflows on flat leads. {DEPARTURES}"
)
_PUBLISHED = {"taps": 35, "gate": 0, "memory_s": 0.13}  # λ = 0.97 at 256 Hz

METHODS = (
    Cleaner(
        name="nvff-rls",
        title="Adaptive eye filter (NVFF-RLS)",
        summary="Subtracts what reference leads predict, and follows quickly when their coupling to the scalp changes.",
        parameters=NvffParameters,
        group="Eye movement",
        recommended=True,
        caution=CAUTION,
        paper="Garg 2016",
        departures=_DEPARTURES,
        presets={"published": _PUBLISHED | {"least_memory_s": 0.078}},
        grid=_grid,
        fit=fit_coupling,
        clean=lambda block, chosen: _cancel(block, chosen, chosen.least_memory_s, chosen.error_samples),
    ),
    Cleaner(
        name="rls",
        title="Recursive least squares",
        summary="Subtracts what reference leads predict, with a fixed memory.",
        parameters=RlsParameters,
        group="Eye movement",
        caution=CAUTION,
        paper="Garg 2016",
        departures=_DEPARTURES,
        presets={"published": _PUBLISHED},
        grid=_grid,
        fit=fit_coupling,
        clean=lambda block, chosen: _cancel(block, chosen, chosen.memory_s, 1),
    ),
)
