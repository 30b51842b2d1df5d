"""`seizures`: activity that is new, rhythmic, spread and sustained, or generalised spike-and-wave."""

from dataclasses import dataclass

import numpy as np
import scipy

from eegreview.core.dsp import true_runs
from eegreview.core.events import Event
from eegreview.core.longitudinal import derivations_of
from eegreview.core.method import Block, Detection, Detector, Grid, Statistic
from eegreview.core.parameters import Parameters, min_confidence, number
from eegreview.core.seizures.baseline import UsualSpectra, local_baseline, usual_spectra
from eegreview.core.seizures.evidence import Activity, features, in_a_field
from eegreview.core.seizures.spectrogram import spectrogram
from eegreview.core.seizures.spike_wave import spike_wave_log_odds
from eegreview.core.signal import Floats, Signal

WEIGHTS = np.array([0.74, 0.34, 0.16])
BIAS = -10.5

_CANDIDATE_LOG_ODDS = -1.5
_PAUSE_S = 10
_ACTIVE_DB = 5


@dataclass(frozen=True)
class SeizureParameters(Parameters):
    min_confidence: float = min_confidence(0.5)
    min_duration: float = number(3, 1, 60, "Shortest seizure", "Briefer candidates are dropped.", unit="s")


def activity_of(signal: Signal, usual: UsualSpectra) -> Activity:
    power = spectrogram(signal)
    return Activity(power, local_baseline(power, usual), derivations_of(signal.channels))


def detect(block: Block, parameters: SeizureParameters) -> Detection:
    activity = activity_of(block.signal, block.model)
    log_odds = np.maximum(WEIGHTS @ features(activity) + BIAS, spike_wave_log_odds(activity))
    events = proposals(block.signal, activity, log_odds)
    score = Statistic(scipy.special.expit(log_odds)[None], np.array(parameters.min_confidence), 1, block.signal.start_s)
    return Detection(tuple(event for event in events if event.duration_s >= parameters.min_duration), score)


def proposals(signal: Signal, activity: Activity, log_odds: Floats) -> list[Event]:
    rise_db = activity.rise_db(2, 14)
    active = in_a_field(rise_db[activity.derivations.cerebral]) >= _ACTIVE_DB
    events = []
    for first, last in _joined(true_runs((log_odds >= _CANDIDATE_LOG_ODDS) & active)):
        onset_s, stop_s = signal.start_s + first, min(signal.start_s + last, signal.stop_s)
        channels = _involved(signal, activity, np.median(rise_db[:, first:last], axis=1))
        confidence = float(scipy.special.expit(log_odds[first:last].max()))
        events.append(Event(onset_s, stop_s - onset_s, "seizure", channels, confidence))
    return events


def _joined(runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, last in runs:
        if joined and first - joined[-1][1] <= _PAUSE_S:
            first = joined.pop()[0]
        joined.append((first, last))
    return joined


def _involved(signal: Signal, activity: Activity, rise_db: Floats) -> tuple[str, ...]:
    rises_db: dict[int, list[float]] = {}
    for rows, rise in zip(activity.derivations.inputs, rise_db, strict=True):
        for row in rows:
            rises_db.setdefault(row, []).append(rise)
    means_db = {row: float(np.mean(rises)) for row, rises in rises_db.items()}
    least_db = min(_ACTIVE_DB, max(means_db.values()) - 3)
    ranked = sorted(means_db, key=lambda row: -means_db[row])
    return tuple(signal.channels[row].name for row in ranked if means_db[row] >= least_db)


METHOD = Detector(
    name="seizures",
    title="Seizures",
    summary="Finds sustained new rhythms and generalised spike-and-wave, with no marks to learn from.",
    caution="It misses brief or subtle seizures and those that fill the recording, and may take rhythmic slowing or "
    "long movement for one.",
    group="Seizures",
    recommended=True,
    parameters=SeizureParameters,
    grid=lambda _parameters: Grid(180, 75, 75),
    fit=lambda sampler, _parameters: usual_spectra(sampler),
    detect=detect,
    finds_spans=True,
)
