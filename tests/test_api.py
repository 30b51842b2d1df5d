import subprocess
import sys
from pathlib import Path

import edfio
import mne
import numpy as np
import pytest

import eegreview
from eegreview.api import Recording
from eegreview.export.report.case import Case
from eegreview.recording.in_memory import InMemoryRecording
from tests.batch.archive import write_edf
from tests.support import scalp_signal


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", annotations=[(5, 1, "Eyes closed")])


@pytest.fixture
def raw(path):
    return mne.io.read_raw_edf(path, preload=True, verbose="error")


def test_importing_the_package_loads_nothing_and_every_public_name_exists():
    code = "import sys, eegreview; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[1]).returncode == 0
    assert [getattr(eegreview, name).__name__ for name in eegreview.__all__] == eegreview.__all__
    assert not hasattr(eegreview, "Pipeline")


def test_a_file_becomes_the_raw_that_mne_reads(path, raw):
    with eegreview.open_recording(path) as recording:
        ours = recording.to_raw()
    np.testing.assert_allclose(ours.get_data(), raw.get_data(), atol=1e-12)
    assert (ours.ch_names, list(ours.annotations.description)) == (raw.ch_names, ["Eyes closed"])


def test_annotations_land_on_the_spike_of_a_cropped_raw_and_say_that_they_are_proposals(raw):
    raw.crop(3)
    raw.set_annotations(eegreview.run_pipeline(eegreview.from_raw(raw), steps=["sneo"]).to_annotations())
    closed, spike = raw.annotations
    assert closed["onset"] == pytest.approx(5)
    assert spike["onset"] + spike["duration"] / 2 == pytest.approx(8, abs=0.02)
    assert (spike["ch_names"], spike["description"]) == (("Fp1",), "spike [automatic, unreviewed; by: sneo]")
    assert eegreview.from_raw(raw).events[1].status == "proposed"


def test_a_cleaned_raw_is_a_copy_that_equals_the_cleaned_export(raw, tmp_path):
    raw.apply_function(lambda row: row + 40e-6 * np.sin(2 * np.pi * 50 * raw.times), verbose="error")
    raw.set_montage("biosemi32")
    raw.info["bads"], before = ["F3"], raw.get_data()
    result = eegreview.run_pipeline(eegreview.from_raw(raw), steps=["clean"])
    cleaned = result.to_raw(cleaned=True)
    result.export(tmp_path / "cleaned.edf", cleaned=True)
    exported_uv = np.array([signal.data for signal in edfio.read_edf(tmp_path / "cleaned.edf").signals])
    np.testing.assert_allclose(cleaned.get_data() * 1e6, exported_uv, atol=0.1)
    np.testing.assert_array_equal(raw.get_data(), before)
    np.testing.assert_array_equal(cleaned.get_data("F3"), raw.get_data("F3"))
    assert cleaned.get_data("Fp2").std() < raw.get_data("Fp2").std() / 2
    assert cleaned.get_montage() == raw.get_montage()


def test_a_gap_keeps_later_samples_in_place():
    pieces = (scalp_signal(np.full(100, level), 100.0, start_s=start_s) for level, start_s in ((1, 0), (2, 3)))
    raw = Recording(Case(InMemoryRecording(*pieces))).to_raw()
    np.testing.assert_allclose(raw.get_data()[0] * 1e6, np.repeat([1, 0, 0, 2], 100))
    assert [(each["description"], each["onset"], each["duration"]) for each in raw.annotations] == [
        ("BAD_ACQ_SKIP", 1, 2)
    ]


def test_mistakes_are_explained_and_the_source_is_never_overwritten(path):
    with eegreview.open_recording(path) as recording:
        for mistake, cause in (
            (lambda: recording.export(path), "never overwritten"),
            (lambda: recording.export(path.with_suffix(".xls")), "must end in"),
            (lambda: recording.to_raw(cleaned=True), "nothing has been cleaned"),
            (lambda: eegreview.run_pipeline(recording, steps=["sneo:c=banana"]), "cannot be 'banana'"),
        ):
            with pytest.raises(eegreview.EegReviewError, match=cause):
                mistake()


def test_doubtful_units_raise_a_warning(path):
    with pytest.warns(UserWarning, match="1,000 times too large"):
        eegreview.open_recording(path, units="mV").close()
