import numpy as np
import pytest
import scipy
from statsmodels.regression.linear_model import burg

from eegreview.core.simulation.garg_eog import simulate_garg_eog
from eegreview.core.simulation.islam_artifacts import ARTIFACT_KINDS, simulate_islam


def covered(simulation, events):
    inside = np.zeros(simulation.signal.length, bool)
    for event in events:
        inside[simulation.signal.column_at(event.onset_s) : simulation.signal.column_at(event.stop_s)] = True
    return inside


def test_gargs_eeg_has_the_printed_model_and_its_events_hold_all_eye_movement():
    simulation = simulate_garg_eog(np.random.default_rng(0))
    recorded_uv, veog_uv, _, truth_uv = simulation.signal.samples_uv
    np.testing.assert_allclose(burg(truth_uv, 4)[0], [1.5084, -0.1587, -0.3109, -0.0510], atol=0.03)
    assert np.std((recorded_uv - truth_uv)[~covered(simulation, simulation.events)]) == pytest.approx(0.316, rel=0.05)
    assert 15 < veog_uv.max() / truth_uv.std() < 40


@pytest.mark.parametrize("snr_db", [5, 10])
def test_islams_artifacts_have_the_power_and_share_asked_for(snr_db):
    simulation = simulate_islam(np.random.default_rng(0), snr_db, share=0.25)
    recorded_uv, truth_uv = simulation.signal.samples_uv
    inside = covered(simulation, [event for event in simulation.events if event.label != "seizure"])
    assert {event.label for event in simulation.events} == {*ARTIFACT_KINDS, "seizure"}
    assert 10 * np.log10(np.var(recorded_uv - truth_uv) / np.var(truth_uv)) == pytest.approx(snr_db)
    assert inside.mean() == pytest.approx(0.25, abs=0.02)
    np.testing.assert_array_equal(recorded_uv[~inside], truth_uv[~inside])


def test_islams_seizure_repeats_about_three_times_a_second():
    simulation = simulate_islam(np.random.default_rng(0), share=0)
    seizure_uv = simulation.signal.samples_uv[1, covered(simulation, simulation.events)]
    frequencies_hz, density = scipy.signal.welch(seizure_uv, 256, nperseg=1024)
    assert 2.3 <= frequencies_hz[density.argmax()] <= 3.5
