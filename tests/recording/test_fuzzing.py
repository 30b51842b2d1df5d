import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_damaged_files_raise_only_our_own_error(request):
    result = subprocess.run(
        [sys.executable, "-m", "tests.recording.fuzzing", "600"],
        cwd=request.config.rootpath,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each thread's buffers would count against the cap.
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
