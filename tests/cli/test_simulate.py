import edfio
import numpy as np
import pytest

from eegreview.cli import main
from eegreview.core.simulation.simulator import all_simulators


@pytest.mark.parametrize("kind", all_simulators())
def test_another_reader_finds_the_simulated_samples_and_events(kind, tmp_path):
    assert main(["simulate", kind, str(tmp_path / "out.edf"), "--seed", "3"]) == 0
    written, truth = edfio.read_edf(tmp_path / "out.edf"), all_simulators()[kind].simulate(np.random.default_rng(3))
    first_uv = truth.signal.samples_uv[0]
    np.testing.assert_allclose(written.signals[0].data[: len(first_uv)], first_uv, atol=np.ptp(first_uv) / 1000)
    assert {round(each.onset_s, 2) for each in truth.events} <= {round(each.onset, 2) for each in written.annotations}
    assert "simulated" in written.local_recording_identification


@pytest.mark.parametrize("words", [["out.txt"], ["out.edf", "--seed", "-1"]])
def test_bad_usage_writes_nothing(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "garg-spikes", *words]) == 2
    assert not list(tmp_path.iterdir())
