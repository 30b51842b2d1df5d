import numpy as np
import pytest
import scipy

from eegreview.core.dsp import band_pass


@pytest.mark.parametrize("shape", [(1,), (2,), (700,), (3, 40), (2, 3, 500)])
def test_the_band_pass_is_scipys_forward_backward_filter(shape):
    samples = np.random.default_rng(0).normal(100, 10, shape)
    sections = np.vstack([scipy.signal.butter(2, *each, fs=200, output="sos") for each in ((1, "high"), (30, "low"))])
    expected = scipy.signal.sosfiltfilt(sections, samples, padlen=min(shape[-1] - 1, 200))
    np.testing.assert_array_equal(band_pass(samples, 200, 1, 30), expected)
