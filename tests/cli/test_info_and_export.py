import io
import json

import edfio
import pytest

from eegreview.cli import main
from tests.edf_bytes import annotation_signal, channel, write_edf


@pytest.fixture
def path(tmp_path):
    notes = annotation_signal([0, 1, 5, 6], {0: b"+1\x14awake\x1b[2J\x14\0"})
    return write_edf(tmp_path / "a.edf", channel("EEG T3-REF", unit="mV"), notes, variant="EDF+D")


def run(*words):
    return main([str(word) for word in words])


def test_info_gives_the_facts_as_json(path, capsys):
    assert run("info", path, "--json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["duration"], facts["start"]) == (7, "2020-01-02T10:00:00")
    assert (facts["gaps"], facts["channels"][0]["electrode"]) == ([{"onset": 2, "duration": 3}], "T7")
    assert facts["annotations"][0]["onset"] == 1
    assert "--units uV" in facts["warnings"][0]


def test_units_settle_the_doubt_and_a_files_text_cannot_drive_the_terminal(path, capsys):
    assert run("info", path, "--units", "uV") == 0
    printed = capsys.readouterr().out
    assert "Warnings: 0" in printed
    assert "\x1b" not in printed


def test_export_adds_a_tables_events_once_and_nothing_else(path, tmp_path):
    (table := tmp_path / "t.csv").write_text("onset,label\n5.5,spike\n")
    assert run("export", path, tmp_path / "b.edf", "--events", table) == 0
    assert run("export", tmp_path / "b.edf", tmp_path / "c.bdf", "--events", table) == 0
    assert [each.onset for each in edfio.read_bdf(tmp_path / "c.bdf").annotations] == [1, 5.5]


def test_failures_have_their_status_and_spare_the_inputs(path, tmp_path, capsys):
    (table := tmp_path / "t.csv").write_text("onset,label\n5.5,spike\n")
    assert run("export", path, table, "--events", table) == 1
    assert run("export", path, path) == 1
    assert run("export", path, tmp_path / "absent" / "b.edf") == 1
    assert run("export", path, tmp_path / "b.xyz") == 2
    assert run("export", path, tmp_path / "b.edf", "--start", 99) == 2
    assert run("info", tmp_path / "absent.edf") == 1
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.edf", "t.csv"]
    assert capsys.readouterr().err.count("never overwritten") == 2


def test_info_prints_to_a_terminal_that_knows_only_ascii(path, monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(printed := io.BytesIO(), "ascii", write_through=True))
    assert run("info", path) == 0
    assert b"awake" in printed.getvalue()
