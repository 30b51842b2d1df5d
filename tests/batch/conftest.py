import pytest

from tests.batch.archive import declare_method

TRIPWIRE = '''
"""Proposes each block's peak. Recordings of two or three channels trip it."""
import os
import time
from dataclasses import dataclass
from pathlib import Path

import eegreview


@dataclass(frozen=True)
class NoParameters(eegreview.Parameters):
    pass


def detect(block, parameters):
    signal, stalled = block.signal, Path(__file__).with_name("stalled")
    if len(signal.channels) == 2:
        os._exit(9)
    if len(signal.channels) == 3 and not stalled.exists():
        stalled.with_suffix(".new").write_text(str(os.getpid()))
        stalled.with_suffix(".new").rename(stalled)
        time.sleep(600)
    return eegreview.Detection((eegreview.Event(signal.time_at(signal.samples_uv[0].argmax()), 0, "spike"),))


METHOD = eegreview.Detector(name="tripwire", title="Tripwire", summary="", parameters=NoParameters, detect=detect)
'''


@pytest.fixture
def with_tripwire(tmp_path):
    """The environment of a process that has an added method, which lies in `tmp_path / "site"`."""
    return declare_method(tmp_path / "site", "eegreview.methods", {"tripwire": "tripwire:METHOD"}, TRIPWIRE)
