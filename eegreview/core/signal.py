"""Channels, and a gapless stretch of their samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from eegreview.core.electrodes import electrode_named, side_of
from eegreview.core.errors import MethodError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]
MICROVOLTS = "µV"


class ChannelKind(StrEnum):
    EEG = "EEG"
    EOG = "EOG"
    ECG = "ECG"
    EMG = "EMG"
    OTHER = "other"


@dataclass(frozen=True)
class Channel:
    name: str
    """The source's label, made unique. Events refer to channels by it."""
    rate_hz: float
    """As recorded."""
    kind: ChannelKind = ChannelKind.EEG
    electrode: str | None = None
    """The modern 10-10 name of input 1, where it is known."""
    reference: str | None = None
    """The modern 10-10 name of input 2, only where the channel was recorded bipolar."""
    unit: str = MICROVOLTS
    """Every voltage is read as µV. Empty means uncalibrated."""
    bad: bool = False

    @property
    def side(self) -> int:
        """−1 on the left, 1 on the right, 0 on or across the midline or unknown."""
        return int(np.sign(sum(side_of(name) for name in (self.electrode, self.reference) if name)))


def scalp_channel(name: str, rate_hz: float) -> Channel:
    """An EEG channel with a plain name such as "T4" or "Fp1-F7"."""
    first, _, second = name.partition("-")
    return Channel(name, rate_hz, electrode=electrode_named(first), reference=electrode_named(second))


def find_channel(channels: Sequence[Channel], name: str) -> int | None:
    """The index of the channel that a user means: by label in any letter case, or by electrodes in either naming."""
    wanted = name.strip().casefold()
    first, dash, second = name.strip().partition("-")
    inputs = (electrode_named(first), electrode_named(second))
    names_electrodes = inputs[0] is not None and (inputs[1] is not None or not dash)
    matches = (
        [channel.name == name for channel in channels],
        [channel.name.casefold() == wanted for channel in channels],
        [names_electrodes and (channel.electrode, channel.reference) == inputs for channel in channels],
        [channel.name.casefold().partition(" ")[2] == wanted for channel in channels],  # "EOG VEOG" as "VEOG"
    )
    return next((found.index(True) for found in matches if any(found)), None)


@dataclass(frozen=True, eq=False)
class Signal:
    """Channels at one rate, with no gap. The samples may be shared with a cache: never write to them."""

    samples_uv: Floats
    """One row per channel."""
    rate_hz: float
    channels: tuple[Channel, ...]
    start_s: float = 0.0
    """The time of the first column, from the recording's first sample."""

    @property
    def length(self) -> int:
        return int(self.samples_uv.shape[1])

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @property
    def stop_s(self) -> float:
        return self.start_s + self.duration_s

    def rows_of(self, *kinds: ChannelKind) -> list[int]:
        """The rows of these kinds that are not marked bad."""
        return [row for row, channel in enumerate(self.channels) if channel.kind in kinds and not channel.bad]

    @property
    def eeg_rows(self) -> list[int]:
        return self.rows_of(ChannelKind.EEG)

    def row_named(self, name: str) -> int:
        row = find_channel(self.channels, name)
        if row is None:
            present = ", ".join(channel.name for channel in self.channels)
            raise MethodError(f"there is no channel {name!r}; the channels are {present}")
        return row

    def column_at(self, time_s: float) -> int:
        """The column nearest to a time, limited to 0..length."""
        return min(max(round((time_s - self.start_s) * self.rate_hz), 0), self.length)

    def time_at(self, column: float) -> float:
        return float(self.start_s + column / self.rate_hz)

    def columns(self, first: int, last: int) -> "Signal":
        return replace(self, samples_uv=self.samples_uv[:, first:last], start_s=self.time_at(first))

    def between(self, start_s: float, stop_s: float) -> "Signal":
        return self.columns(self.column_at(start_s), self.column_at(stop_s))

    def pick(self, rows: Sequence[int]) -> "Signal":
        return replace(self, samples_uv=self.samples_uv[list(rows)], channels=tuple(self.channels[row] for row in rows))

    def with_samples(self, samples_uv: Floats) -> "Signal":
        return replace(self, samples_uv=samples_uv)
