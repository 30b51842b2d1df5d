"""What the reader contributes to the report, as it is stored in the review."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from eegreview.core.errors import EegReviewError
from eegreview.review.review import Review

FORMAT_VERSION = 1
MANUSCRIPT, PICKS = "report", "report_picks"
"""Keys among the review's settings. The figures are apart, so that typing does not write them again."""
SECTIONS = {
    "history": "History",
    "technical": "Technical description",
    "description": "EEG description",
    "impression": "Impression",
    "correlation": "Clinical correlation",
}


@dataclass(frozen=True)
class Signature:
    reviewer: str
    time: str
    """Local time in ISO 8601, with its offset."""
    digest: str
    """Of all that was signed. The report is final only while this still matches."""


@dataclass(frozen=True)
class Manuscript:
    texts: Mapping[str, str] = field(default_factory=dict)
    """By the keys of `SECTIONS`."""
    signature: Signature | None = None
    deidentify: bool = False
    with_cleaning: bool = False
    """Whether to measure what the cleaners remove, which takes a pass over the whole recording."""

    def to_json(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION} | asdict(self)

    @classmethod
    def of(cls, review: Review) -> Self:
        stored = _stored(review, MANUSCRIPT)
        signature = Signature(**stored["signature"]) if stored.get("signature") else None
        return cls(
            stored.get("texts", {}), signature, *(bool(stored.get(key)) for key in ("deidentify", "with_cleaning"))
        )


@dataclass(frozen=True)
class Pick:
    """A page of traces or a pane's figure that the reader chose for the report."""

    kind: Literal["page", "figure"]
    title: str
    content: Mapping[str, Any]
    """The page's or the figure's own JSON."""
    remark: str = ""


def picks_of(review: Review) -> tuple[Pick, ...]:
    return tuple(Pick(**stored) for stored in _stored(review, PICKS).get("picks", ()))


def picks_to_json(picks: tuple[Pick, ...]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "picks": [vars(pick).copy() for pick in picks]}


def _stored(review: Review, key: str) -> Mapping[str, Any]:
    stored: Mapping[str, Any] = review.setting(key, {})
    if stored.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise EegReviewError("this review's report was written by a newer eegreview")
    return stored
