"""A virtual screen whose pixels can be watched, so that any program is timed from outside in the same way."""

import os
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import psutil

WIDTH, HEIGHT = 1920, 1080


class Screen:
    def __init__(self, folder, environment):
        self.environment = environment
        header = np.fromfile(folder / "Xvfb_screen0", ">u4", 25)
        offset = int(header[0] + 12 * header[19])
        self.pixels = np.memmap(folder / "Xvfb_screen0", "<u4", "r", offset, (HEIGHT, WIDTH))

    def middle(self):
        """A few columns of the part where every reader draws traces."""
        return np.array(self.pixels[250:850, 700:1400:50]) & 0xFFFFFF

    def shows_traces(self):
        middle = self.middle()
        return np.count_nonzero(middle[1:] != middle[:-1]) > 200

    def wait(self, condition, timeout_s=60):
        deadline_s = time.monotonic() + timeout_s
        while not condition():
            if time.monotonic() > deadline_s:
                raise TimeoutError("the screen did not change")
            time.sleep(0.002)

    def xdotool(self, *words):
        subprocess.run(["xdotool", *words], env=self.environment, check=True)

    def turn(self, key):
        """Seconds from the key to the new traces."""
        before = self.middle()
        self.xdotool("key", "--delay", "0", key)
        pressed_s = time.perf_counter()
        self.wait(lambda: np.count_nonzero(self.middle() != before) > 100)
        return time.perf_counter() - pressed_s

    @contextmanager
    def running(self, command, **variables):
        """The process, once its first page shows, and the seconds that this took."""
        self.wait(lambda: not self.shows_traces())
        began_s, quiet = time.perf_counter(), subprocess.DEVNULL
        with psutil.Popen(command, env=self.environment | variables, stdout=quiet, stderr=quiet) as process:
            try:
                self.wait(self.shows_traces)
                yield process, time.perf_counter() - began_s
            finally:
                process.kill()


def cpu_s(process):
    return sum(process.cpu_times()[:2])


def wait_until_idle(process):
    while process.cpu_percent(0.5) > 5:
        pass


@contextmanager
def virtual_screen(folder):
    options = [
        "-displayfd",
        "1",
        "-screen",
        "0",
        f"{WIDTH}x{HEIGHT}x24",
        "-dpi",
        "96",
        "-fbdir",
        str(folder),
        "-noreset",
    ]
    with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        unwanted = ("PYTHONDONTWRITEBYTECODE", "QT_QPA_PLATFORM", "WAYLAND_DISPLAY")
        environment = {name: value for name, value in os.environ.items() if name not in unwanted}
        environment |= {"DISPLAY": f":{server.stdout.readline().strip()}", "HOME": str(folder)}
        with subprocess.Popen(["openbox"], env=environment, stderr=subprocess.DEVNULL) as manager:
            try:
                time.sleep(1)
                yield Screen(folder, environment)
            finally:
                manager.kill()
                server.terminate()
