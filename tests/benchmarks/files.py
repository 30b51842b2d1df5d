"""Speed and memory of opening, paging and exporting simulated EDF+ files, beside MNE and edfio.

    python -m tests.benchmarks.files [--hours 30]

Thirty hours of 19 channels at 256 Hz are 1 GB. Each line is measured in a process of its own, after its imports.
"""

import argparse
import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from eegreview.export.edf import export_annotated, export_cleaned
from eegreview.pipeline.pipeline import Pipeline
from eegreview.recording.opening import open_recording


def open_file(path, _out):
    return lambda: open_recording(path)


def list_annotations(path, _out):
    return lambda: open_recording(path).annotations


def hundred_pages(path, _out):
    recording = open_recording(path)
    return lambda: [recording.read(10 * page + 0.5, 10 * page + 10.5)[0].length for page in range(100)]


def annotated_export(path, out):
    recording = open_recording(path)
    return lambda: export_annotated(recording, recording.annotations, out)


def rescaled_export(path, out):
    """A cleaned export without the cleaning itself."""
    recording = open_recording(path)
    return lambda: export_cleaned(Pipeline(recording, []), recording.annotations, out)


def mne_open(path, _out):
    from mne.io import read_raw_edf

    return lambda: read_raw_edf(path, verbose="error")


def mne_hundred_pages(path, _out):
    raw = mne_open(path, _out)()
    return lambda: [raw.get_data(tmin=10 * page + 0.5, tmax=10 * page + 10.5).shape for page in range(100)]


def mne_export(path, out):
    raw = mne_open(path, out)()
    return lambda: raw.export(out, overwrite=True, verbose="error")


def edfio_export(path, out):
    import edfio

    def export():
        edf = edfio.read_edf(path)
        edf.add_annotations([edfio.EdfAnnotation(1, None, "mark")])
        edf.write(out)

    return export


def _measure(prepare, path):
    work, started_s = prepare(path, path.with_name("out.edf")), time.process_time()
    work()
    spent_s = time.process_time() - started_s
    return spent_s, int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _report(title, path, jobs):
    print(f"{title}, {path.stat().st_size / 1e6:,.0f} MB")
    for job in jobs:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            spent_s, peak_mb = process.submit(_measure, job, path).result()
        print(f"  {job.__name__:20}{spent_s:8.3f} CPU s{peak_mb:7.0f} MB at most", flush=True)


def main():
    from tests.benchmarks.long_recording import write_long_recording

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=30)
    hours = parser.parse_args().hours
    ours = (open_file, list_annotations, hundred_pages, annotated_export, rescaled_export)
    with tempfile.TemporaryDirectory() as folder:
        path = write_long_recording(Path(folder, "in.edf"), 3600, annotations=500)
        _report("1 h, 500 annotations", path, (*ours, mne_open, mne_hundred_pages, mne_export, edfio_export))
        write_long_recording(path, 3600 * hours, annotations=100_000)
        _report(f"{hours:g} h, 100,000 annotations", path, (*ours, mne_open))


if __name__ == "__main__":
    main()
