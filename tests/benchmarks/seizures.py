"""`seizures`: fits its four weights, and measures it leaving one patient out at a time.

    python -m tests.benchmarks.seizures [fit] [accuracy] [variants] [others] [speed]

Each Siena seizure is joined to its background minute, in both orders. Each background minute is joined to every other
of that patient, in both orders, and its alarms are averaged over those joins.
"""

import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from sklearn.linear_model import LogisticRegression

import eegreview
from eegreview.core.dsp import resample
from eegreview.core.method import Block
from eegreview.core.seizures.baseline import usual_spectra
from eegreview.core.seizures.detector import WEIGHTS_FILE, SeizureParameters, activity_of, detect
from eegreview.core.seizures.evidence import FEATURES, features
from eegreview.pipeline.pipeline import Pipeline
from eegreview.pipeline.steps import Step
from eegreview.recording.opening import open_recording
from tests.benchmarks.long_recording import write_long_recording
from tests.benchmarks.seizure_excerpts import background_of, bipolar, excerpt, joined, patient_of, siena
from tests.support import RECORDINGS, detected_by, scalp_signal

THRESHOLDS = (0.3, 0.5, 0.7, 0.9)
SEAM_S = 3
"""An event that passes the seam by no more than this belongs to the other half."""


def model_of(signal):
    """As the pipeline fits it on a short recording."""

    def sample(_total_s, piece_s):
        edges = np.linspace(0, signal.length, int(signal.duration_s // piece_s) + 1).astype(int)
        return [signal.columns(first, last) for first, last in pairwise(edges)]

    return usual_spectra(SimpleNamespace(sample=sample))


def background_pairs(choose):
    return [pair for pair in choose(siena("background"), 2) if patient_of(pair[0]) == patient_of(pair[1])]


@cache
def examples():
    """(path, features by second) of each seizure, and of each background minute in each of its joins."""
    found = []
    for pair in [(background_of(path), path) for path in siena("ictal")] + background_pairs(combinations):
        signal = joined(*map(excerpt, pair))
        halves = np.split(features(activity_of(signal, model_of(signal))).T, [round(excerpt(pair[0]).duration_s)])
        found += list(zip(pair, halves, strict=True))[1 if "ictal" in pair[1].name else 0 :]
    return found


@cache
def weights_without(patient):
    """Logistic regression on each excerpt's most suspect second, found anew as the weights settle."""
    paths, seconds = zip(*(each for each in examples() if patient_of(each[0]) != patient), strict=True)
    is_seizure, shares = ["ictal" in path.name for path in paths], [1 / paths.count(path) for path in paths]
    weights = np.ones(len(FEATURES))
    for _ in range(8):
        worst = [each[np.argmax(each @ weights)] for each in seconds]
        regression = LogisticRegression(C=0.3).fit(worst, is_seizure, shares)
        weights = regression.coef_[0]
    return np.append(weights, regression.intercept_)


def fit():
    lines = [
        "# The log odds of a seizure per decibel of each feature. `python -m tests.benchmarks.seizures fit` makes them",
        f"# from {len(siena('ictal'))} seizures and {len(siena('background'))} seizure-free minutes of seven adults "
        "(Siena Scalp EEG, Detti et al. 2020).",
        *(f"{name} = {value:.3f}" for name, value in zip((*FEATURES, "bias"), weights_without(None), strict=True)),
    ]
    (Path(eegreview.__file__).parent / "resources" / WEIGHTS_FILE).write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")


def events_in_halves(pair, change):
    """For each half, its events, in its own time."""
    first, second = map(excerpt, pair)
    signal, seam_s = change(joined(first, second)), first.duration_s
    events = detect(Block(signal, model_of(signal)), SeizureParameters(), weights_without(patient_of(pair[0]))).events
    later = [replace(event, onset_s=event.onset_s - seam_s) for event in events if event.stop_s > seam_s + SEAM_S]
    return [event for event in events if event.onset_s < seam_s - SEAM_S], later


def evaluate(title, change=lambda signal: signal, both_orders=True):
    seizure_pairs = [(background_of(path), path) for path in siena("ictal")]
    seizure_pairs += [pair[::-1] for pair in seizure_pairs if both_orders]
    ictal, beside, free, delays_s = defaultdict(list), defaultdict(list), defaultdict(list), []
    for pair in seizure_pairs + background_pairs(permutations if both_orders else combinations):
        for path, events in zip(pair, events_in_halves(pair, change), strict=True):
            kind = ictal if "ictal" in path.name else beside if pair in seizure_pairs else free
            kind[path.stem].append(max((event.confidence for event in events), default=0))
            if kind is ictal and path == pair[1]:
                delays_s += [event.onset_s for event in events if event.confidence >= 0.5][:1]

    def share(kind, threshold):
        total = sum(np.mean(np.array(each) >= threshold) for each in kind.values())
        return f"{total:4.1f} of {len(kind)} ({total / len(kind):3.0%})"

    for threshold in THRESHOLDS if both_orders else (0.5,):
        print(
            f"{title:24} at {threshold}: found {share(ictal, threshold)}; alarms in joined backgrounds "
            f"{share(free, threshold)}, beside a seizure {share(beside, threshold)}"
        )
    if both_orders:
        print("  missed:", {name: round(min(each), 2) for name, each in ictal.items() if min(each) < 0.5})
        print("  alarms:", {name: round(max(each), 2) for name, each in free.items() if max(each) >= 0.5})
        print("  onset delay in s (10th, 50th, 90th percentile):", np.quantile(delays_s, (0.1, 0.5, 0.9)).round())


def with_only(wanted):
    return lambda signal: signal.pick([row for row, each in enumerate(signal.channels) if wanted(each.electrode)])


def slow_and_large(signal):
    samples_uv, rate_hz = resample(1000 * signal.samples_uv, signal.rate_hz, 100)
    return replace(signal, samples_uv=samples_uv, rate_hz=rate_hz)


def unnamed(signal):
    return scalp_signal(signal.samples_uv, signal.rate_hz, [f"X{row}" for row in range(len(signal.channels))])


def variants():
    changes = {
        "bipolar": bipolar,
        "100 Hz, 1,000 times": slow_and_large,
        "no T7, F4 or Pz": with_only(lambda name: name not in ("T7", "F4", "Pz")),
        "no Fp1 or Fp2": with_only(lambda name: name not in ("Fp1", "Fp2")),
        "eight electrodes": with_only(lambda name: name in ("Fp1", "Fp2", "T7", "T8", "C3", "C4", "P7", "P8")),
        "unknown electrodes": unnamed,
    }
    for title, change in changes.items():
        evaluate(title, change, both_orders=False)


def others():
    """Recordings that no weight was fitted on."""
    seizures = RECORDINGS / "seizures"
    joins = [order for name in ("chbmit", "absence") for order in permutations(sorted((seizures / name).glob("*.edf")))]
    folders = ("routine", "spikes", "icu")
    for paths in joins + [(path,) for folder in folders for path in sorted((RECORDINGS / folder).glob("*.edf"))]:
        signal = joined(*map(excerpt, paths))
        detection = detect(Block(signal, model_of(signal)), SeizureParameters())
        found = [
            f"{each.onset_s:g}–{each.stop_s:g} s ({each.confidence:.2f})" for each in detected_by(signal, "seizures")
        ]
        print(" + ".join(path.stem for path in paths), f"top score {detection.statistic.values.max():.2f}", *found)


def speed(hours=4):
    with tempfile.TemporaryDirectory() as folder:
        recording = open_recording(write_long_recording(Path(folder) / "long.edf", hours * 3600))
        started_s = time.process_time()
        events = Pipeline(recording, [Step.of("seizures")]).detect_all(threads=1)
        cpu_s = time.process_time() - started_s
        recording.close()
    print(
        f"{cpu_s / hours:.2f} CPU s an hour (19 simulated channels, 256 Hz); onsets", [each.onset_s for each in events]
    )


if __name__ == "__main__":
    parts = {"accuracy": lambda: evaluate("as recorded"), "variants": variants, "others": others, "speed": speed}
    for name in sys.argv[1:] or parts:
        (parts | {"fit": fit})[name]()
