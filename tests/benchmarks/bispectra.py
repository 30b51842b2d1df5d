"""Bispectral methods on simulated signals: finding the coupled pair, false pairs in noise, and speed."""

from functools import partial

import numpy as np
import pybispectra

from eegreview.core.simulation.rhythms import six_cosines, zetterberg_eeg
from tests.benchmarks.costs import cpu_s
from tests.benchmarks.spectra import RATES_HZ, estimate

METHODS = ("bispectrum-direct", "bispectrum-indirect", "bispectrum-ar", "bicoherence")
RECORDS = 128


def random_pairs(random):
    """A coupled and an uncoupled pair from 2 to 24 Hz, with all six frequencies at least 1 Hz apart."""
    while True:
        pairs = -np.sort(-random.uniform(2, 24, (2, 2)))
        if np.diff(np.sort([*pairs.ravel(), *pairs.sum(axis=1)])).min() >= 1:
            return tuple(pairs[0]), tuple(pairs[1])


def coupled_pairs():
    random, runs = np.random.default_rng(9000), []
    for rate_hz in RATES_HZ:
        for noise_uv in (0, 1, 5, 10, 20) * 2:
            coupled_hz, uncoupled_hz = random_pairs(random)
            runs.append(
                (six_cosines(random, RECORDS, rate_hz, coupled_hz, uncoupled_hz, noise_uv), rate_hz, coupled_hz)
            )
    print(f"Six 10 µV cosines at random frequencies, {RECORDS} records of 2 s, 0 to 20 µV of noise, {RATES_HZ} Hz")
    print(f"Runs of {len(runs)} in which the coupled pair is within 1 Hz of:")
    for name in (*METHODS, "bispectrum-ar:preset=published"):
        listed = highest = 0
        for samples, rate_hz, coupled_hz in runs:
            result = estimate(name, samples, rate_hz)
            listed += any(np.allclose((top.f1_hz, top.f2_hz), coupled_hz, 0, 1) for top in result.coupling.pairs[:1])
            place = np.unravel_index(np.nanargmax(result.magnitude), result.values.shape)
            highest += np.allclose(result.frequencies_hz[list(place)], coupled_hz, 0, 1)
        print(f"  {name:32} the first listed pair {listed}, the map's highest point {highest}")


def false_pairs():
    random, runs = np.random.default_rng(9001), 100
    print(f"\nRuns of {runs} in which Gaussian noise shows a pair (all methods share the test)")
    for rate_hz in (100, 256, 1024):
        noises = {
            "white": partial(random.standard_normal, 2 * RECORDS * rate_hz),
            "like EEG": partial(zetterberg_eeg, random, 2 * RECORDS, rate_hz),
        }
        for name, noise in noises.items():
            count = sum(bool(estimate("bispectrum-direct", noise(), rate_hz).coupling.pairs) for _ in range(runs))
            print(f"  {rate_hz:4} Hz, {name:9} {count}")


def peer_bispectrum(samples, rate_hz):
    coefficients, frequencies_hz = pybispectra.compute_fft(samples.reshape(-1, 1, 2 * rate_hz), rate_hz, verbose=False)
    pybispectra.Bispectrum(coefficients, frequencies_hz, rate_hz, verbose=False).compute(indices=((0,), (0,), (0,)))


def speed():
    print("\nCPU time from samples to the whole triangle; ours includes the test for coupling")
    for rate_hz, records in ((100, RECORDS), (256, RECORDS), (512, RECORDS), (100, 1800), (256, 1800)):
        samples = six_cosines(np.random.default_rng(0), records, rate_hz)
        ours_s = cpu_s(partial(estimate, f"bispectrum-direct:highest={rate_hz / 2}", samples, rate_hz), 5)
        peer_s = cpu_s(partial(peer_bispectrum, samples, rate_hz), 5)
        print(
            f"  {records:4} records at {rate_hz} Hz: {1000 * ours_s:6.1f} ms, pybispectra {1000 * peer_s:7.1f} ms, "
            f"ratio {ours_s / peer_s:.3f}"
        )


if __name__ == "__main__":
    coupled_pairs()
    false_pairs()
    speed()
