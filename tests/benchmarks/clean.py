"""`clean` against its targets, beside MNE's ICA: python -m tests.benchmarks.clean [--tuning] [PART...]"""

import argparse
import time

import mne
import numpy as np

from eegreview.core.dsp import band_pass
from eegreview.core.electrodes import TEN_TWENTY
from eegreview.pipeline.pipeline import Pipeline
from eegreview.pipeline.steps import parse_step
from eegreview.recording.opening import open_recording
from tests.benchmarks.clean_cases import CASES
from tests.benchmarks.mixtures import HELD_OUT, TUNING, mixture, resting_eeg
from tests.support import RECORDINGS, cleaned_by, pipeline_of

SEEDS = (0, 1, 2)


def by_step(step):
    return lambda signal: cleaned_by(signal, step).samples_uv


def by_mne(signal):
    """FastICA, rejecting what `find_bads_eog` (on Fp1, Fp2, F7 and F8) and `find_bads_muscle` name."""
    raw = mne.io.RawArray(signal.samples_uv * 1e-6, mne.create_info(list(TEN_TWENTY), signal.rate_hz, "eeg"))
    raw.set_montage("standard_1020")
    filtered = raw.copy().filter(1, None)
    ica = mne.preprocessing.ICA(random_state=0).fit(filtered, decim=2)
    ica.exclude = ica.find_bads_eog(filtered, ["Fp1", "Fp2", "F7", "F8"])[0] + ica.find_bads_muscle(filtered)[0]
    return ica.apply(raw).get_data() * 1e6


def scores(mix, cleaner):
    """The SNR gain over 1–70 Hz, and per spike 1 less the error at its peak over its height: artifact left counts."""
    truth, rows = mix.truth, len(mix.truth.channels)
    before, after = (
        band_pass(each[:rows] - truth.samples_uv, truth.rate_hz, 1, 70, order=4)
        for each in (mix.signal.samples_uv, cleaner(mix.signal))
    )
    kept = []
    for spike in mix.spikes:
        column = truth.column_at(spike.centre_s)
        row = np.abs(mix.spikes_uv[:, column]).argmax()
        if abs(mix.spikes_uv[row, column]) > 15:  # Few channels see only some of the spikes.
            kept.append(1 + after[row, column] / mix.spikes_uv[row, column])
    return 10 * np.log10((before**2).sum() / (after**2).sum()), kept


def print_scores(title, mixes, cleaner):
    gains_db, kept = zip(*(scores(mix, cleaner) for mix in mixes), strict=True)
    kept = np.concatenate(kept)
    print(
        f"{title:26} {np.mean(gains_db):5.1f} dB (least {min(gains_db):4.1f})   {np.mean(kept >= 0.9):4.0%} of "
        f"{len(kept)} spikes keep 90%; the tenth percentile keeps {np.percentile(kept, 10):.0%}"
    )


def peers(subjects):
    mixes = [mixture(subject, seed) for subject in subjects for seed in SEEDS]
    for step in ("clean", "clean:protect=false"):
        print_scores(step, mixes, by_step(step))
    print_scores("MNE's ICA", mixes, by_mne)


def cases(subjects):
    for name, make in CASES.items():
        mixes = [make(subject, seed) for subject in subjects for seed in SEEDS[:2]]
        print_scores(name, mixes, by_step("clean"))
        print_scores("  unprotected", mixes, by_step("clean:protect=false"))


def rest(subjects):
    for subject in subjects:
        signal = resting_eeg(subject)
        pair = [band_pass(each.samples_uv, 256, 1, 70) for each in (signal, cleaned_by(signal, "clean"))]
        correlations = [np.corrcoef(*rows)[0, 1] for rows in zip(*pair, strict=True)]
        print(f"rest {subject}: channels correlate {np.mean(correlations):.4f}, at least {min(correlations):.4f}")


def seizures(_subjects):
    """Each file is nothing but seizure, and carries no mark. Blinks during a seizure count as its rhythm."""
    paths = [*sorted(RECORDINGS.glob("seizures/siena/*_ictal.edf")), *RECORDINGS.glob("seizures/*/*seizure.edf")]
    for step in ("clean", "clean:protect=false"):
        kept = {}
        for path in paths:
            recording = open_recording(path)
            pipeline = Pipeline(recording, [parse_step(step)])
            before, after = (
                band_pass(each.samples_uv[each.eeg_rows], each.rate_hz, 3, 12, order=4)
                for (each,) in (read(0, recording.duration_s) for read in (pipeline.original, pipeline.cleaned))
            )
            kept[path.stem] = (after**2).sum() / (before**2).sum()
        worst = ", ".join(f"{name} {kept[name]:.1%}" for name in sorted(kept, key=kept.get)[:4])
        print(f"{step}: {len(kept)} seizures keep {np.mean(list(kept.values())):.1%} of 3-12 Hz power; least {worst}")


def speed(subjects):
    piece = mixture(subjects[0]).signal
    hour = piece.with_samples(np.tile(piece.samples_uv, 20))
    cleaned_by(piece, "clean")
    seconds = {}
    for name, work in {
        "clean:protect=false": lambda: sum(1 for _ in pipeline_of(hour, "clean:protect=false").clean_all(threads=1)),
        "clean with its detectors": lambda: sum(1 for _ in pipeline_of(hour, "clean").clean_all(threads=1)),
        "MNE's ICA": lambda: by_mne(hour),
    }.items():
        started = time.process_time()
        work()
        seconds[name] = time.process_time() - started
    for name, each in seconds.items():
        print(f"{name:26} {each:5.2f} CPU s per hour, {each / list(seconds.values())[-1]:.2f} of MNE's")


PARTS = {each.__name__: each for each in (peers, cases, rest, seizures, speed)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--tuning", action="store_true", help="use the tuning subjects, not the held-out ones")
    arguments = parser.parse_args()
    mne.set_log_level("ERROR")
    for part in arguments.parts or PARTS:
        PARTS[part](TUNING if arguments.tuning else HELD_OUT)
