"""How well a spike detector does: `python -m tests.benchmarks.spike_detection [STEP] [--tuning] [--seeds N]`.

No recording here has spike times marked by experts. Sensitivity is for simulated discharges in real EEG, and the ICU
clips have only votes on the pattern of seconds 20–30.
"""

import argparse
import csv
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np

from eegreview.core.electrodes import LONGITUDINAL_CHAINS
from eegreview.core.signal import Channel
from eegreview.core.spikes.scoring import SpikeScore, score_spikes
from eegreview.pipeline.pipeline import Pipeline
from eegreview.pipeline.steps import parse_step
from eegreview.recording.opening import open_recording
from tests.benchmarks.mixtures import HELD_OUT, TUNING, mixture
from tests.support import RECORDINGS, detected_by, scalp_signal


def longitudinal(mixed):
    signal, pairs = mixed.signal, [pair for chain in LONGITUDINAL_CHAINS for pair in pairwise(chain)]
    rows = [
        signal.samples_uv[signal.row_named(first)] - signal.samples_uv[signal.row_named(second)]
        for first, second in pairs
    ]
    return scalp_signal(rows, signal.rate_hz, ["-".join(pair) for pair in pairs])


def unnamed(mixed):
    signal = mixed.signal
    return replace(signal, channels=tuple(Channel(f"E{row}", signal.rate_hz) for row in range(len(signal.channels))))


def over_the_focus(mixed):
    return mixed.signal.pick([mixed.signal.row_named(mixed.spikes[0].channels[0])])


def as_recorded(mixed):
    return mixed.signal


CONDITIONS = {
    "19 channels at 256 Hz": ({}, as_recorded),
    "  at 128 Hz": ({"rate_hz": 128}, as_recorded),
    "  at 500 Hz": ({"rate_hz": 500}, as_recorded),
    "  bipolar": ({}, longitudinal),
    "  unknown electrodes": ({}, unnamed),
    "  one channel": ({"foci": 1}, over_the_focus),
    "  3–4 SDs high": ({"heights_sd": (3, 4)}, as_recorded),
    "  no slow wave": ({"kinds": ("spike", "sharp wave", "polyspike")}, as_recorded),
    "  38 a minute from one focus": ({"foci": 1, "spikes_per_minute": 38}, as_recorded),
}


def inserted_discharges(step, subjects, seeds):
    print(f"Simulated discharges, 3–8 SDs high, with eye movement and muscle, in subjects {', '.join(subjects)}")
    for title, (settings, montage) in CONDITIONS.items():
        score = SpikeScore()
        for subject in subjects:
            for seed in range(seeds * (1 if title.startswith(" ") else 3)):
                mixed = mixture(subject, seed, **settings)
                score += score_spikes(detected_by(montage(mixed), step), mixed.spikes, mixed.signal.duration_s)
        print(
            f"{title:32}{score.sensitivity:6.1%} of {score.spikes:4} found, "
            f"{score.false_per_minute:5.2f} false a minute, {1000 * score.timing_bias_s:.0f} ms from the peak"
        )


def detected_in(path, step):
    recording = open_recording(path)
    return Pipeline(recording, [parse_step(step)]).detect_all(threads=1), recording.duration_s / 60


def icu_clips(step):
    print("Detections in seconds 20–30 of the ICU clips, and what most experts saw")
    for votes in csv.DictReader((RECORDINGS / "icu" / "votes.csv").read_text().splitlines()):
        name = votes.pop("file")
        events, _ = detected_in(RECORDINGS / "icu" / name, step)
        inside = sum(20 <= event.centre_s < 30 for event in events)
        print(f"  {name} {max(votes, key=lambda kind: int(votes[kind])):8}{inside:3} ({len(events)} in all 50 s)")


def whole_recordings(step):
    print("Detections a minute")
    for path in sorted(RECORDINGS.glob("routine/*.edf")):
        events, minutes = detected_in(path, step)
        print(f"  {path.name:32}{len(events) / minutes:5.2f}")
    events, minutes = detected_in(RECORDINGS / "spikes" / "sleep_temporal_spike.edf", step)
    ranked = sorted(events, key=lambda event: -event.confidence)
    places = [f"{place} on {event.channels}" for place, event in enumerate(ranked, 1) if event.touches(508.4, 508.4)]
    print(f"The sleep recording's spike at 508.4 s ranks {', '.join(places) or 'nowhere'}, of {len(events)} detections")


def speed(step):
    signal = mixture(TUNING[0]).signal
    signal = signal.with_samples(np.tile(signal.samples_uv, 5))
    started_s = time.process_time()
    detected_by(signal, step)
    print(f"{(time.process_time() - started_s) * 3600 / signal.duration_s:.2f} CPU s per hour, 19 × 256 Hz")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", nargs="?", default="spikes")
    parser.add_argument("--tuning", action="store_true", help="use the subjects that the detector was fitted on")
    parser.add_argument("--seeds", type=int, default=4, help="mixtures per subject and condition")
    arguments = parser.parse_args()
    inserted_discharges(arguments.step, TUNING if arguments.tuning else HELD_OUT, arguments.seeds)
    icu_clips(arguments.step)
    whole_recordings(arguments.step)
    speed(arguments.step)


if __name__ == "__main__":
    main()
