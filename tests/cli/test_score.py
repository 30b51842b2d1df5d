import json

import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from eegreview.cli import main

HEADER = "onset\tduration\tlabel\tsource\tstatus\n"


@pytest.fixture
def scored(tmp_path, capsys):
    def score(events, reference, *options):
        for name, text in (("found.tsv", events), ("truth.tsv", reference)):
            (tmp_path / name).write_text(text)
        assert main(["score", str(tmp_path / "found.tsv"), str(tmp_path / "truth.tsv"), "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)

    return score


def rows(*entries):
    return HEADER + "".join(entry.replace(" ", "\t") + "\n" for entry in entries)


def test_only_unrejected_proposals_are_scored_against_marks_of_their_kind(scored):
    events = rows(
        "0.92 0.2 spike sneo proposed",
        "5 0 spike file accepted",
        "7 0.2 spike sneo proposed",
        "9 0.2 spike sneo rejected",
        "11 0.3 blink artifacts proposed",
    )
    figures = scored(events, "onset,label\n1,spike\n5,sharp wave\n7.1,eyes open\n", "--duration", "120")["spikes"]
    assert (figures["sensitivity"], figures["false_per_minute"], figures["fnr"], figures["fpr"]) == (0.5,) * 4
    assert figures["timing_bias"] == pytest.approx(0.02)


def test_an_szcore_table_is_scored_as_seizures_over_its_own_duration(scored):
    reference = "onset\tduration\teventType\trecordingDuration\n1000\t40\tsz\t43200\n"
    result = scored(rows("1010 20 seizure seizures proposed", "9000 20 seizure seizures proposed"), reference)
    assert set(result) == {"duration", "seizures"}
    assert [result["seizures"][key] for key in ("sensitivity", "false_per_day", "onset_delay")] == [1, 2, 10]


def test_two_szcore_tables_score_as_in_timescoring(scored):
    reference, detected = [(100, 140), (1000, 1700), (3000, 3020)], [(60, 75), (500, 510), (540, 560), (1350, 1400)]
    tables = (
        "onset\tduration\teventType\trecordingDuration\n" + "".join(f"{a}\t{b - a}\tsz_foc\t3600\n" for a, b in spans)
        for spans in (detected, reference)
    )
    ours, peer = (
        scored(*tables)["seizures"],
        EventScoring(Annotation(reference, 1, 3600), Annotation(detected, 1, 3600)),
    )
    assert [ours[key] for key in ("sensitivity", "precision", "f1", "false_per_day")] == pytest.approx(
        [peer.sensitivity, peer.precision, peer.f1, peer.fpRate]
    )


def test_an_szcore_table_of_background_alone_is_still_scored_as_seizures(scored):
    quiet = "onset\tduration\teventType\trecordingDuration\n0\t3600\tbckg\t3600\n"
    assert scored(quiet, quiet)["seizures"]["false_per_day"] == 0


def test_an_undefined_figure_is_null(scored):
    assert scored(rows("1 0 spike sneo proposed"), HEADER)["spikes"]["sensitivity"] is None


def test_a_detector_that_found_nothing_gets_no_credit_for_the_recordings_own_marks(tmp_path, capsys):
    simulated = str(tmp_path / "garg.edf")
    assert main(["simulate", "garg-spikes", simulated]) == 0
    for settings, least, most in (("rule=mean,beta=100", 0, 0), ("preset=published,beta=0", 0.75, 1)):
        out = tmp_path / str(least)
        assert main(["analyze", simulated, "--out", str(out), "--step", f"sneo:{settings}", "--no-report"]) == 0
        capsys.readouterr()
        for events in ("garg_events.tsv", "garg_annotated.edf"):
            assert main(["score", str(out / events), simulated, "--json"]) == 0
            result = json.loads(capsys.readouterr().out)
            assert (result["duration"], result["spikes"]["reference"]) == (5, 8)
            assert least <= result["spikes"]["sensitivity"] <= most


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["score", str(tmp_path / "absent.tsv"), str(tmp_path / "absent.edf")]) == 1
    assert "absent.tsv" in capsys.readouterr().err
