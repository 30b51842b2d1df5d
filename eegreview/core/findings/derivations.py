"""The derivations on which the two sides are compared. Only those that both sides have are used."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from eegreview.core.electrodes import EARS, LONGITUDINAL_CHAINS
from eegreview.core.signal import Channel, ChannelKind, Floats, Signal

Link = tuple[str, str | None]

_LEFT_CHAINS, _RIGHT_CHAINS = LONGITUDINAL_CHAINS[0:4:2], LONGITUDINAL_CHAINS[1:4:2]
_MIRROR = dict(zip(sum(_LEFT_CHAINS, ()), sum(_RIGHT_CHAINS, ()), strict=True))
_LINKS: list[Link] = [link for chain in _LEFT_CHAINS for link in pairwise(chain)]
# Posterior derivations, best first, each with the anterior ones that they are compared with.
_BACK_AND_FRONT: tuple[tuple[list[Link], list[Link]], ...] = (
    ([("P7", "O1"), ("P3", "O1")], [("F7", "T7"), ("F3", "C3")]),
    ([("O1", None)], [("F3", None), ("C3", None)]),
    ([("T7", "P7"), ("C3", "P3")], [("Fp1", "F7"), ("Fp1", "F3"), ("F7", "T7"), ("F3", "C3")]),
)


@dataclass(frozen=True)
class Derivation:
    name: str
    row: int
    minus_row: int | None = None

    def of(self, signal: Signal) -> Floats:
        samples: Floats = signal.samples_uv[self.row]
        return samples if self.minus_row is None else samples - signal.samples_uv[self.minus_row]


@dataclass(frozen=True)
class SideDerivations:
    name: str
    whole: tuple[Derivation, ...]
    posterior: tuple[Derivation, ...] = ()
    anterior: tuple[Derivation, ...] = ()


def _derivation(channels: dict[int, Channel], link: Link) -> Derivation | None:
    first, second = link
    rows = {(each.electrode, each.reference): row for row, each in reversed(channels.items())}
    if second is None:
        row = next((rows[first, each] for each in (None, *EARS) if (first, each) in rows), None)
        return None if row is None else Derivation(channels[row].name, row)
    if link in rows:
        return Derivation(f"{first}-{second}", rows[link])
    if (first, None) in rows and (second, None) in rows:
        return Derivation(f"{first}-{second}", rows[first, None], rows[second, None])
    return None


def _paired(channels: dict[int, Channel], links: Sequence[Link]) -> tuple[tuple[Derivation, ...], ...]:
    """The left derivations and their mirror images; nothing if there is no pair."""
    pairs = (
        (_derivation(channels, (first, second)), _derivation(channels, (_MIRROR[first], second and _MIRROR[second])))
        for first, second in links
    )
    return tuple(zip(*((left, right) for left, right in pairs if left and right), strict=True))


def derivations_by_side(channels: Sequence[Channel]) -> list[SideDerivations]:
    """Left and right; or else all good EEG channels as recorded; or else nothing."""
    good = {row: each for row, each in enumerate(channels) if each.kind is ChannelKind.EEG and not each.bad}
    whole = _paired(good, _LINKS) or _paired(good, [(name, None) for name in _MIRROR])
    if not whole:
        recorded = tuple(Derivation(channel.name, row) for row, channel in good.items())
        occipital = tuple(each for each in recorded if good[each.row].electrode in ("O1", "Oz", "O2"))
        return [SideDerivations("All channels", recorded, occipital)] if recorded else []
    regions = ((_paired(good, back), _paired(good, front) or ((), ())) for back, front in _BACK_AND_FRONT)
    posterior, anterior = next((found for found in regions if found[0]), (((), ()), ((), ())))
    return [SideDerivations(*side) for side in zip(("Left", "Right"), whole, posterior, anterior, strict=True)]
