"""Tries an installed eegreview away from the source: `python packaging/try_program.py PROGRAM [RECORDING ...]`.

It looks for what an installation can lose: data files, fonts, modules imported by name, and worker processes.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RESULTS = ("events.tsv", "annotated.edf", "cleaned.edf", "report.pdf", "pipeline.toml")
# Between them, these load numba, SciPy's parts, scikit-learn and PyWavelets.
STEPS = ("ica", "asr", "wavelet-predictor", "filter")


def try_program(program: str, recordings: list[Path], folder: Path) -> None:
    def said(*words: str | Path) -> str:
        print("eegreview", *words, flush=True)
        environment = os.environ | {"EEGREVIEW_HOME": str(folder / "home")}
        ended = subprocess.run([program, *words], cwd=folder, env=environment, stdout=subprocess.PIPE)
        if ended.returncode:
            sys.exit(f"It ended with status {ended.returncode}.")
        return ended.stdout.decode(errors="replace")

    said("demo", "--out", "demo")
    (events,) = (folder / "demo").glob("*_annotated.edf")
    stem = events.name.removesuffix("_annotated.edf")
    if lacking := [name for name in RESULTS if not (folder / "demo" / f"{stem}_{name}").exists()]:
        sys.exit(f"The demo wrote no {', '.join(lacking)}.")
    if "\tspikes\tproposed" not in (folder / "demo" / f"{stem}_events.tsv").read_text("utf-8"):
        sys.exit("The demo's spikes were not found.")
    (folder / "clips").mkdir()
    for name in ("a.edf", "b.bdf"):
        said("export", f"demo/{stem}.edf", f"clips/{name}", "--stop", "60")
    said("analyze", "clips", "--out", "results", "--jobs", "2", "--no-report", *(f"--step={name}" for name in STEPS))
    for method in json.loads(said("methods", "--json")):
        if method["name"] in ("multitaper", "bicoherence"):
            said("measure", "clips/a.edf", "--channel", "O1", "--step", method["name"])
    for recording in recordings:
        said("info", recording)
    print("All is well.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not (found := shutil.which(sys.argv[1])):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        try_program(str(Path(found).absolute()), [Path(name).absolute() for name in sys.argv[2:]], Path(scratch))
