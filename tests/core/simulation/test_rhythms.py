import numpy as np
import pytest
import scipy

from eegreview.core.simulation.rhythms import RESTING, SIMULATORS, poisson_muscle, six_cosines, zetterberg_eeg


@pytest.mark.parametrize("rate_hz", [100, 512])
@pytest.mark.parametrize("rhythm", RESTING, ids=lambda rhythm: rhythm.name)
def test_a_rhythm_has_its_share_and_a_damped_cosine_for_its_correlation(rhythm, rate_hz):
    samples = zetterberg_eeg(np.random.default_rng(0), 600, rate_hz, [rhythm])
    lags_s = np.arange(rate_hz // 2) / rate_hz
    correlation = scipy.signal.correlate(samples, samples)[len(samples) - 1 :][: len(lags_s)] / (samples @ samples)
    expected = np.exp(-2 * np.pi * rhythm.half_width_hz * lags_s) * np.cos(2 * np.pi * rhythm.frequency_hz * lags_s)
    np.testing.assert_allclose(correlation, expected, atol=0.07)
    assert samples.var() == pytest.approx(400 * rhythm.share)


def test_muscle_is_spiky_and_peaks_near_70_hz():
    samples = poisson_muscle(np.random.default_rng(0), 60, 1000)
    frequencies_hz, density = scipy.signal.welch(samples, 1000, nperseg=100)
    assert frequencies_hz[density.argmax()] in (60, 70)
    assert scipy.stats.kurtosis(samples) > 1


def test_six_cosines_have_equal_power_so_the_spectrum_cannot_tell_which_are_coupled():
    frequencies_hz, density = scipy.signal.welch(six_cosines(np.random.default_rng(0), 64, 128), 128, noverlap=0)
    peaks = density > density.max() * 0.9
    assert frequencies_hz[peaks].tolist() == [6, 9, 14, 20, 23, 26]


@pytest.mark.parametrize("simulator", SIMULATORS, ids=lambda simulator: simulator.name)
def test_a_seed_gives_one_signal_with_its_truth(simulator):
    one, again = (simulator.simulate(np.random.default_rng(5)) for _ in range(2))
    np.testing.assert_array_equal(one.signal.samples_uv, again.signal.samples_uv)
    assert {event.stop_s for event in one.events} == {one.signal.stop_s}
