import json
import os
import subprocess
import sys

import pytest

from eegreview.cli import main
from eegreview.core.registry import all_methods
from eegreview.pipeline.steps import Step, parse_step


def run_python(*arguments, **variables):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden} | variables
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment)


def test_every_method_is_listed_with_its_parameters(capsys):
    assert main(["methods", "--json"]) == 0
    listed = {method["name"]: method for method in json.loads(capsys.readouterr().out)}
    assert set(listed) == set(all_methods())
    assert (listed["sneo"]["kind"], listed["nvff-rls"]["kind"], listed["welch"]["kind"]) == (
        "detector",
        "cleaner",
        "spectrum",
    )
    assert all(parameter["help"] for method in listed.values() for parameter in method["parameters"])


def test_the_listed_defaults_are_what_step_takes(capsys):
    main(["methods", "sneo"])
    settings = [
        line.split()[0]
        for line in capsys.readouterr().out.splitlines()
        if line[2:3].islower() and "=" in line.split()[0]
    ]
    assert len(settings) == len(Step.of("sneo").parameters.values())
    assert parse_step(f"sneo:{','.join(settings)}") == Step.of("sneo")


@pytest.mark.parametrize("name", all_methods())
def test_defaults_and_presets_are_within_their_ranges(name):
    step = Step.of(name)
    assert step.updated(step.parameters.values()) == step
    assert all(Step.of(name, {"preset": preset}).name == name for preset in step.method.presets)


def test_declaring_the_methods_imports_nothing_slow():
    code = "import sys, eegreview.core.registry as r; r.all_methods(); print(*sys.modules)"
    slow = {"numba", "scipy.signal", "scipy.stats", "sklearn", "mne", "pywt", "matplotlib", "PyQt6"}
    imported = set(run_python("-c", code).stdout.split())
    assert "eegreview.core.spikes.sneo" in imported
    assert not slow & imported


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_the_window_says_so():
    result = run_python("-m", "eegreview", "some.edf")
    assert result.returncode == 1
    assert "there is no display" in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_the_demo_is_analysed(tmp_path):
    result = run_python("-m", "eegreview", "demo", TMPDIR=str(tmp_path))
    (folder,) = tmp_path.glob("eegreview-demo-*")
    assert result.returncode == 0
    assert str(folder) in result.stdout
    assert "\tseizure\t" in (folder / "simulated_demo_events.tsv").read_text()
    assert (folder / "simulated_demo_report.pdf").read_bytes().startswith(b"%PDF")
