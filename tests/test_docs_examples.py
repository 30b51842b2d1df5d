"""The examples in docs/python.md and docs/command-line.md, run as they are printed."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import eegreview
from eegreview.cli import COMMANDS, main
from eegreview.core.simulation.demo import simulate_demo
from eegreview.export.edf import export_annotated
from eegreview.recording.in_memory import InMemoryRecording
from tests.batch.archive import declare_method, rows_of, write_edf

DOCS = Path(__file__).parents[1] / "docs"


def page(name):
    return (DOCS / name).read_text("utf-8")


def examples(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def recording():
    signal = simulate_demo(np.random.default_rng(0)).signal.between(0, 30)
    export_annotated(InMemoryRecording(signal), (), Path("recording.edf"))


def test_every_command_and_public_name_is_documented():
    assert [name for name in COMMANDS if f"`eegreview {name}" not in page("command-line.md")] == []
    assert [name for name in eegreview.__all__ if not re.search(rf"\b{name}\b", page("python.md"))] == []


def test_the_commands_run(capsys):
    write_edf(Path("archive/a.edf"))
    for line in "".join(examples("command-line.md", "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0, line
    assert [row["status"] for row in rows_of(Path("results/summary.tsv"))] == ["done", "done"]


@pytest.mark.parametrize(("index", "printed"), [(0, r"3\.\d s on .*F8"), (1, r"[1-9]\d* spikes proposed")])
def test_the_python_examples_find_spikes(recording, capsys, index, printed):
    exec(examples("python.md", "python")[index], {})
    assert re.search(printed, capsys.readouterr().out)


def test_the_added_method_is_found_by_its_entry_point(recording, tmp_path):
    (points,) = tomllib.loads(*examples("python.md", "toml"))["project"]["entry-points"].items()
    environment = declare_method(tmp_path / "site", *points, examples("python.md", "python")[2])
    subprocess.run([sys.executable, "-m", *shlex.split(*examples("python.md", "sh"))], env=environment, check=True)
    assert {(row["label"], row["source"]) for row in rows_of(Path("results/recording_events.tsv"))} == {
        ("big wave", "big-waves")
    }


def test_every_link_leads_to_a_page_and_a_heading():
    for source in [DOCS.parent / "README.md", *DOCS.glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", source.read_text("utf-8")):
            target = source.parent / name if name else source
            assert target.is_file(), (source.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
