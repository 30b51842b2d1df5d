"""CPU time of the cleaners, beside padasip and the `hampel` package: python -m tests.benchmarks.cleaner_speed"""

import time

import numpy as np
import padasip
from hampel import hampel

from eegreview.core.cleaning.cancellers.references import stacked_taps
from eegreview.pipeline.pipeline import Pipeline
from eegreview.pipeline.steps import parse_step
from eegreview.recording.in_memory import InMemoryRecording
from tests.benchmarks.cleaners import CLEANERS
from tests.benchmarks.mixtures import mixture

PEER_SAMPLES = 46_000


def cpu_s(work, repeats=3):
    times_s = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times_s.append(time.process_time() - started)
    return min(times_s)


def against_peers(piece):
    """Ours is the whole step on an hour, with its fit, filters and warm-ups; the peer's is its bare loop."""
    hour = InMemoryRecording(piece.with_samples(np.tile(piece.samples_uv, 20)))
    eeg_uv, eog_uv = piece.samples_uv[0, :PEER_SAMPLES], piece.samples_uv[19:, :PEER_SAMPLES]
    one, three = stacked_taps(eog_uv, 1), stacked_taps(eog_uv, 3)
    peers = {
        "rls": lambda: padasip.filters.FilterRLS(2, mu=0.999).run(eeg_uv, one),
        "rls:taps=3": lambda: padasip.filters.FilterRLS(6, mu=0.999).run(eeg_uv, three),
        "nvff-rls": lambda: padasip.filters.FilterRLS(2, mu=0.999).run(eeg_uv, one),
        "nlms": lambda: padasip.filters.FilterNLMS(2, mu=0.005).run(eeg_uv, one),
        "nlms:taps=3": lambda: padasip.filters.FilterNLMS(6, mu=0.005).run(eeg_uv, three),
        "hampel": lambda: hampel(eeg_uv, window_size=17, n_sigma=5.0),
    }
    for step, peer in peers.items():
        chain = [parse_step(step)]
        ours = cpu_s(lambda chain=chain: sum(1 for _ in Pipeline(hour, chain).clean_all(threads=1))) / 19
        theirs = cpu_s(peer) * 3600 * piece.rate_hz / PEER_SAMPLES
        print(f"{step:12} {ours:.3f} CPU s per channel-hour; the peer {theirs:.1f}, {theirs / ours:.0f} times as long")


def pages(piece):
    print("\nCPU time to fit, and for a page of 19 channels at 256 Hz that needs a new block (of its detectors too)")
    recording = InMemoryRecording(piece.with_samples(np.tile(piece.samples_uv, 4)))
    for name in CLEANERS:
        step = parse_step(name)
        pipeline = Pipeline(recording, [step])
        fit_s = cpu_s(lambda pipeline=pipeline, step=step: pipeline.model(step), 1)
        starts_s = iter((1, 121, 241, 361, 481))
        page_s = cpu_s(lambda pipeline=pipeline, starts_s=starts_s: pipeline.cleaned(at := next(starts_s), at + 8), 5)
        print(f"{name:18} {fit_s:6.2f} s {1000 * page_s:6.0f} ms", flush=True)


if __name__ == "__main__":
    signal = mixture("00", eog_leads=True).signal
    against_peers(signal)
    pages(signal)
