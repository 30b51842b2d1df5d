"""What a piece of work costs."""

import time


def cpu_s(work, repeats=1):
    """The least of the runs. More than one leaves out compiling."""
    times_s = []
    for _ in range(repeats):
        started_s = time.process_time()
        work()
        times_s.append(time.process_time() - started_s)
    return min(times_s)
