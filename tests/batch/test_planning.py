from eegreview.batch.job import Settings
from eegreview.batch.planning import plan


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def planned(folder, *inputs):
    jobs, failures = plan(inputs or [folder], Settings((), folder / "out"))
    assert not failures
    return {job.source.relative_to(folder).as_posix(): job.stem for job in jobs}


def test_only_main_files_of_recordings_are_taken_from_a_folder(tmp_path):
    touch(tmp_path, "a.EDF", "._a.edf", ".trash/b.edf", "notes.txt", "c.vhdr", "c.eeg", "deep/er/d.fif.gz", "e.eeg")
    assert planned(tmp_path) == {"a.EDF": "a", "c.vhdr": "c", "deep/er/d.fif.gz": "d", "e.eeg": "e"}


def test_recordings_of_one_name_are_kept_apart_in_any_letter_case(tmp_path):
    touch(tmp_path, "ann/eeg.edf", "bob/EEG.edf", "x/same.edf", "x/same.bdf", "ann_eeg.edf")
    stems = planned(tmp_path)
    assert len({stem.casefold() for stem in stems.values()}) == 5
    assert (stems["bob/EEG.edf"], stems["x/same.bdf"], stems["ann_eeg.edf"]) == ("bob_EEG", "same_bdf", "ann_eeg")


def test_a_recording_named_twice_is_analysed_once(tmp_path):
    touch(tmp_path, "a.edf")
    assert planned(tmp_path, tmp_path, tmp_path / "a.edf", tmp_path / "x/../a.edf") == {"a.edf": "a"}


def test_results_are_not_inputs_unless_named_alone(tmp_path):
    touch(tmp_path, "a.edf", "a_annotated.edf", "a_cleaned.edf", "a_pipeline.toml", "theirs_cleaned.edf")
    assert (
        list(planned(tmp_path))
        == list(planned(tmp_path, *sorted(tmp_path.glob("*.edf"))))
        == ["a.edf", "theirs_cleaned.edf"]
    )
    assert list(planned(tmp_path, tmp_path / "a_cleaned.edf")) == ["a_cleaned.edf"]


def test_somebody_elses_recording_is_never_given_as_a_results_name(tmp_path):
    touch(tmp_path, "out/a.edf", "out/a_cleaned.edf")
    assert planned(tmp_path) == {"out/a.edf": "out_a", "out/a_cleaned.edf": "a_cleaned"}


def test_a_folder_without_recordings_is_a_failure(tmp_path):
    jobs, (failure,) = plan([tmp_path], Settings((), tmp_path))
    assert not jobs
    assert "holds no recording" in failure.messages[0]
