import numpy as np
import pytest

from eegreview.core.cleaning.drift import high_passed
from eegreview.core.dsp import band_pass


@pytest.mark.parametrize("rate_hz", [100, 173.61, 256, 2048])
def test_the_quick_high_pass_agrees_with_the_filter(rate_hz):
    times_s = np.arange(round(40 * rate_hz) + 3) / rate_hz
    samples_uv = 1000 + sum(np.sin(2 * np.pi * hz * times_s) for hz in (0.1, 0.5, 1.3, 10))[None]
    difference_uv = high_passed(samples_uv, rate_hz, 0.5) - band_pass(samples_uv, rate_hz, 0.5, None)
    assert np.abs(difference_uv[0, (times_s > 5) & (times_s < 35)]).max() < 0.02
    assert np.abs(difference_uv).max() < 2
