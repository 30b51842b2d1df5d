import numpy as np
import pytest

from eegreview.recording.in_memory import InMemoryRecording
from eegreview.recording.opening import open_recording
from eegreview.recording.units import corrections_for_unit, unit_doubt
from tests.edf_bytes import channel, samples_of, write_edf
from tests.support import scalp_signal


@pytest.mark.parametrize("stated", ["mV", "nV", "V"])
def test_a_wrong_unit_is_doubted_and_mended(tmp_path, stated):
    recording = open_recording(write_edf(tmp_path / "a.edf", channel("C3", unit=stated), channel("ECG", unit=stated)))
    doubt = unit_doubt(recording)
    assert doubt.unit == "µV"
    for corrections in (doubt.corrections, corrections_for_unit(recording, "uV")):
        mended = recording.corrected(corrections)
        assert [samples_of(mended, index).max() for index in (0, 1)] == pytest.approx([50, 50])
        assert unit_doubt(mended) is None


def test_an_ecg_that_really_is_in_millivolts_is_left_alone(tmp_path):
    path = write_edf(tmp_path / "a.edf", channel("C3", unit="mV"), channel("ECG", unit="mV", height=2))
    assert dict(unit_doubt(open_recording(path)).corrections.gains) == {"C3": 0.001}


@pytest.mark.parametrize(("size_uv", "mains_uv"), [(1, 0), (800, 0), (0, 0), (20, 6000)])
def test_suppression_seizures_flat_lines_and_mains_are_not_doubted(size_uv, mains_uv):
    samples = size_uv * np.random.default_rng(0).normal(size=(4, 2000)) + mains_uv * np.sin(
        np.arange(2000) * 0.6 * np.pi
    )
    assert unit_doubt(InMemoryRecording(scalp_signal(samples + 20_000, 200))) is None
