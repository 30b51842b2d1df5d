import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from eegreview.core.cleaning.hampel import hampel
from eegreview.core.simulation.discharges import Shape
from tests.support import cleaned_by, scalp_signal


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=60), st.integers(1, 12), st.sampled_from([0.0, 1.0, 3.0]))
def test_it_equals_the_definition_even_with_ties(values, half_width, threshold):
    samples = np.array(values, float) ** 3
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, half_width, "reflect"), 2 * half_width + 1)
    medians = np.median(windows, axis=1)
    scales = 1.4826 * np.median(np.abs(windows - medians[:, None]), axis=1)
    expected = np.where(np.abs(samples - medians) > threshold * scales, medians, samples)
    np.testing.assert_array_equal(hampel(samples[None], half_width, threshold)[0], expected)


def test_the_defaults_remove_a_glitch_and_keep_a_spike():
    times_s = np.arange(1024) / 256
    truth_uv = 10 * np.sin(2 * np.pi * 9 * times_s) - 100 * Shape().sharp_part(times_s - 1)
    recorded_uv = truth_uv.copy()
    recorded_uv[700:702] += 400
    cleaned_uv = cleaned_by(scalp_signal(recorded_uv, 256), "hampel").samples_uv[0]
    assert cleaned_uv[256] == truth_uv[256]
    assert np.abs(cleaned_uv - truth_uv).max() < 10
