"""The two ways that samples reach a file: copied bit for bit, or scaled to fit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from eegreview.core.signal import Floats
from eegreview.export.edf_writing.layout import Layout, Run
from eegreview.recording.edf.header import SignalHeader
from eegreview.recording.edf.reader import EdfRecording
from eegreview.recording.recording import Span

Digital = Mapping[int, NDArray[np.signedinteger]]
"""Stored numbers by channel, one row per record."""


def copied(recording: EdfRecording, indices: Sequence[int], layout: Layout, chunk: Run) -> Digital:
    """The source's numbers, cut into the layout's records."""
    source_beats = round(recording.header.record_s * layout.beat_hz)
    first, skipped = divmod(chunk.first_beat, source_beats)
    beats = chunk.records * layout.beats_per_record
    held = recording.segments[chunk.segment].length(layout.beat_hz) // source_beats - first
    count = min(-(-(skipped + beats) // source_beats), held)
    records = recording.read_records(recording.timeline.first_records[chunk.segment] + first, count)
    digital = {}
    for index in indices:
        per_beat = recording.signals[index].samples_per_record // source_beats
        numbers = recording.digital(records, index).ravel()[skipped * per_beat : (skipped + beats) * per_beat]
        digital[index] = _filled(numbers, beats * per_beat).reshape(chunk.records, -1)
    return digital


def span_of(layout: Layout, chunk: Run, rate_hz: float) -> Span:
    """The samples that a chunk holds, as far as the segment goes."""
    first = chunk.first_beat * round(rate_hz / layout.beat_hz)
    last = first + chunk.records * layout.samples_per_record(rate_hz)
    return Span(chunk.segment, first, min(last, layout.recording.segments[chunk.segment].length(rate_hz)))


def _filled(samples: NDArray[Any], length: int) -> NDArray[Any]:
    missing = length - len(samples)
    return np.pad(samples, (0, missing), mode="edge") if missing else samples


class Spool:
    """Holds values on the disk until their range, and so their scale, is known."""

    def __init__(self, file: IO[bytes], samples_per_record: Mapping[int, int], sample_bytes: int) -> None:
        self._file, self._samples_per_record = file, samples_per_record
        self._type = np.dtype(np.float32 if sample_bytes == 2 else np.float64)
        self._firsts: dict[int, float] = {}
        self.ranges = dict.fromkeys(samples_per_record, (np.inf, -np.inf))

    def add(self, chunk: Run, values: Mapping[int, Floats]) -> None:
        for index, per_record in self._samples_per_record.items():
            row, (low, high) = values[index], self.ranges[index]
            self.ranges[index] = (float(np.minimum(low, row.min())), float(np.maximum(high, row.max())))
            if not np.all(np.abs(self.ranges[index]) < 1e30):
                raise OverflowError(f"channel {index + 1} holds values that are not numbers, or are infinite")
            # Without its offset, a channel loses nothing that matters in single precision.
            relative = (row - self._firsts.setdefault(index, float(row[0]))).astype(self._type)
            self._file.write(_filled(relative, chunk.records * per_record).data)

    def scaled(self, chunks: Iterable[Run], scales: Mapping[int, tuple[SignalHeader, float]]) -> Iterator[Digital]:
        """What was added, in the same chunks. A scale is a header entry and the worth of its unit."""
        self._file.seek(0)
        for chunk in chunks:
            digital = {}
            for index, per_record in self._samples_per_record.items():
                entry, worth = scales[index]
                values = np.frombuffer(self._file.read(chunk.records * per_record * self._type.itemsize), self._type)
                steps = values * (1 / (worth * entry.gain))
                steps += (self._firsts[index] / worth - entry.offset) / entry.gain
                np.clip(np.rint(steps, out=steps), entry.digital_min, entry.digital_max, out=steps)
                digital[index] = steps.astype(np.int32).reshape(chunk.records, per_record)
            yield digital


def store(records: NDArray[np.uint8], numbers: NDArray[np.signedinteger], sample_bytes: int) -> None:
    """Put one channel's numbers into its columns of the records."""
    if sample_bytes == 2:
        records.view("<i2")[:] = numbers
    else:
        records[:] = numbers.astype("<i4")[..., None].view(np.uint8)[..., :3].reshape(records.shape)
