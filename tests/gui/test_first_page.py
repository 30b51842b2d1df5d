import os
import re
import subprocess
import sys
from pathlib import Path

import eegreview.gui
from eegreview.gui.panes import imported

DRAW_ONE_PAGE = """
import os, sys
from eegreview.gui.traces.view import TraceView
import eegreview.cli.window

paint = TraceView.paintEvent

def paint_and_tell(view, event):
    paint(view, event)
    if view.feed.page:
        print(*sys.modules, flush=True)
        os._exit(0)

TraceView.paintEvent = paint_and_tell
eegreview.cli.main([sys.argv[1]])
"""


def test_the_first_page_loads_no_slow_library(demo_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    command = [sys.executable, "-c", DRAW_ONE_PAGE, str(demo_path)]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout.split())
    assert "eegreview.gui.traces.view" in loaded
    assert not loaded & {"scipy.signal", "numba", "mne", "pyqtgraph"}


def test_everything_that_is_loaded_by_name_exists():
    sources = (path.read_text("utf-8") for path in Path(eegreview.gui.__file__).parent.rglob("*.py"))
    targets = {target for source in sources for target in re.findall(r'"(\w+(?:\.\w+)+:\w+)"', source)}
    assert "events.pane:EventsPane" in targets
    assert all(callable(imported(target)) for target in targets)


def test_the_command_keeps_numpys_threads_from_spinning(demo_path):
    script = (
        "import sys, threadpoolctl, eegreview.cli; eegreview.cli.main(['info', sys.argv[1]]);"
        "assert {pool['num_threads'] for pool in threadpoolctl.threadpool_info() if pool['user_api'] == 'blas'} <= {1}"
    )
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    subprocess.run([sys.executable, "-c", script, str(demo_path)], env=environment, check=True, capture_output=True)
