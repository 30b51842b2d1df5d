import csv
import json

import edfio
import numpy as np
import pytest

from eegreview.cli import main
from eegreview.core.simulation.rhythms import six_cosines

RATE_HZ = 200
TIMES_S = np.arange(64 * RATE_HZ) / RATE_HZ


def tone(amplitude_uv, frequency_hz):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * TIMES_S)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    channels = {
        "EEG O1-REF": tone(40, 10) + tone(20, 6),
        "EEG P3-REF": tone(40, 10),
        "EEG T5-REF": np.where(TIMES_S < 32, tone(30, 4), tone(30, 20)),
        "EEG O2-A1": tone(10, 9),
        "EEG Cz-REF": six_cosines(np.random.default_rng(0), 32, RATE_HZ),
    }
    signals = [edfio.EdfSignal(each, RATE_HZ, label=name, physical_dimension="uV") for name, each in channels.items()]
    path = tmp_path_factory.mktemp("measure") / "tones.edf"
    edfio.Edf(signals).write(path)
    return path


@pytest.fixture
def measure(path, capsys):
    def run(*words, file=path):
        assert main(["measure", str(file), "--json", *words]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        ("EEG O1-REF", [(10, 800), (6, 200)]),
        ("o1", [(10, 800), (6, 200)]),
        ("O1-P3", [(6, 200)]),
        ("EEG O1-REF-EEG P3-REF", [(6, 200)]),
        ("O2", [(9, 50)]),
    ],
)
def test_a_channel_is_a_label_an_electrode_or_a_pair(measure, channel, expected):
    peaks = measure("--step", "welch", "--channel", channel)["peaks"]
    np.testing.assert_allclose([(peak["frequency"], peak["power"]) for peak in peaks], expected, rtol=0.005)


def test_start_and_stop_choose_the_stretch_under_either_naming(measure):
    assert measure("--channel", "T5", "--stop", "32")["peaks"][0]["frequency"] == pytest.approx(4, abs=0.02)
    assert measure("--channel", "P7", "--start", "32")["peaks"][0]["frequency"] == pytest.approx(20, abs=0.02)


@pytest.mark.parametrize("step", ["multitaper", "burg:order=12", "music", "homomorphic", "pole-zero", "adaptive-ar"])
def test_every_spectrum_gives_peaks_with_frequency_power_and_bandwidth(measure, step):
    result = measure("--step", step, "--channel", "P3")
    assert result["peaks"][0]["frequency"] == pytest.approx(10, abs=0.1)
    assert result["peaks"][0]["power"] == pytest.approx(800, rel=0.05)
    assert 0 < result["peaks"][0]["bandwidth"] < 1.5
    assert result["pseudo_spectrum"] == (step == "music")


@pytest.mark.parametrize("step", ["bispectrum-direct", "bispectrum-indirect", "bispectrum-ar", "bicoherence"])
def test_every_bispectrum_lists_the_coupled_pair(measure, step):
    (peak,) = measure("--step", f"{step}:segment=2", "--channel", "Cz")["peaks"]
    assert (peak["f1"], peak["f2"]) == (14, 9)
    assert peak["value"] > 0


def test_a_short_stretch_lists_no_pair_and_says_why(measure):
    result = measure("--step", "bicoherence", "--channel", "Cz", "--stop", "10")
    assert (result["peaks"], result["too_short"]) == ([], True)


def test_gaps_are_not_counted_or_joined(measure, recordings):
    file = recordings / "formats" / "edf_quirks" / "gap_with_annotations.edf"
    result = measure("--step", "bicoherence:segment=4", "--channel", edfio.read_edf(file).labels[0], file=file)
    assert (result["stop"], result["records"]) == (25, 4)


@pytest.mark.parametrize(("step", "text"), [("music", "pseudo-spectrum"), ("bicoherence", "14.00     9.00")])
def test_the_plain_output_is_a_table(path, capsys, step, text):
    assert main(["measure", str(path), "--step", step, "--channel", "Cz"]) == 0
    assert text in capsys.readouterr().out


def test_the_table_holds_the_same_numbers(measure, tmp_path):
    result = measure("--channel", "O1", "--out", str(tmp_path / "o1.csv"))
    rows = list(csv.DictReader((tmp_path / "o1.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["density"]) for row in rows] == pytest.approx(result["density"], rel=1e-6)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["--channel", "Fp1"], 2, "no channel 'Fp1'; the channels are EEG O1-REF"),
        (["--channel", "O1-O1"], 2, "no channel"),
        (["--channel", "O1", "--step", "sneo"], 2, "sneo is a detector"),
        (["--channel", "O1", "--step", "burg:order=0"], 2, "order cannot be"),
        (["--channel", "O1", "--start", "9", "--stop", "3"], 2, "before --stop"),
        (["--channel", "O1", "--start", "nan"], 2, "--start must be"),
        (["--channel", "O1", "--start", "99"], 1, "it lasts 64 s"),
        (["--channel", "O1", "--stop", "0.1"], 1, "tones.edf: welch: the stretch is too short"),
    ],
)
def test_bad_input_names_its_cause(path, capsys, words, status, cause):
    assert main(["measure", str(path), *words]) == status
    assert cause in capsys.readouterr().err


def test_the_recording_is_never_overwritten(path, capsys):
    assert main(["measure", str(path), "--channel", "O1", "--out", str(path)]) == 1
    assert "never overwritten" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kind", "step", "expected"),
    [
        ("ranjan-eeg", "burg", {"frequency": 10.25}),
        ("ranjan-muscle", "welch", {"frequency": 10.25}),
        ("six-cosines", "bispectrum-direct", {"f1": 14, "f2": 9}),
    ],
)
def test_a_simulated_file_measures_as_its_truth(measure, tmp_path, capsys, kind, step, expected):
    file = tmp_path / "simulated.edf"
    assert main(["simulate", kind, str(file), "--seed", "1"]) == 0
    capsys.readouterr()
    peaks = measure("--step", step, "--channel", "O1", file=file)["peaks"]
    assert expected in [pytest.approx({key: peak[key] for key in expected}, abs=0.2) for peak in peaks[:2]]
