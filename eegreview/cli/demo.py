"""`eegreview demo`: a simulated recording with known events."""

import argparse
import tempfile
from pathlib import Path

from eegreview.cli import main
from eegreview.gui.system_check import why_no_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="analyse it into this folder instead of showing it")


def run(arguments: argparse.Namespace) -> int:
    if not arguments.out:
        if not (reason := why_no_window()):
            from eegreview.gui.application import run_window

            return run_window(lambda window: window.open_demo())
        print(f"The window cannot open: {reason}\nThe simulated recording is analysed instead.")
    from eegreview.export.demo import write_demo

    out = arguments.out or Path(tempfile.mkdtemp(prefix="eegreview-demo-"))
    path = write_demo(out)
    print(f"Wrote a simulated recording, {path}, with a table of its true events beside it.")
    return main(["analyze", str(path.absolute()), f"--out={out}"])
