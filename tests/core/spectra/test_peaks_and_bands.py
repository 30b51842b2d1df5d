import numpy as np
import pytest

from eegreview.core.spectra.bands import ALL_BANDS, BANDS
from eegreview.core.spectra.spectrum import Spectrum
from eegreview.core.spectra.welch import welch

FREQUENCIES_HZ = np.arange(0, 50.01, 0.05)


def test_an_even_spectrum_gives_each_band_its_width():
    spectrum = Spectrum(np.arange(0, 64, 0.7), np.full(92, 2.0), 1)
    assert [spectrum.power(band) for band in BANDS] == pytest.approx([7, 8, 10, 34, 30])
    assert sum(spectrum.relative_power(band) for band in BANDS) == pytest.approx(1)
    assert spectrum.edge_hz == pytest.approx(ALL_BANDS.low_hz + 0.95 * 44.5)


def test_a_bell_gives_its_centre_width_and_area_strongest_first():
    bells = [area * np.exp(-0.5 * ((FREQUENCIES_HZ - hz) / sd) ** 2) / sd for hz, sd, area in ((9, 0.2, 1), (21, 1, 3))]
    peaks = Spectrum(FREQUENCIES_HZ, sum(bells) / np.sqrt(2 * np.pi), 1).peaks
    found = [(peak.frequency_hz, peak.bandwidth_hz, peak.power, peak.share) for peak in peaks]
    np.testing.assert_allclose(found, [(21, 2.355, 3, 0.75), (9, 0.471, 1, 0.25)], atol=0.01)


@pytest.mark.parametrize("duration_s", [10, 60])
def test_the_ripple_of_noise_is_seldom_a_peak(duration_s):
    noises = np.random.default_rng(0).standard_normal((40, 100 * duration_s))
    assert np.mean([len(welch(noise, 100).peaks) for noise in noises]) < 0.5


def test_bands_above_half_the_rate_are_not_reported():
    spectrum = welch(np.random.default_rng(0).standard_normal(500), 25)
    assert [band.name for band in spectrum.measured_bands] == ["delta", "theta", "alpha"]
