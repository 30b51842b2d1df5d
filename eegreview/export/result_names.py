"""What a batch's results are called, after their recording's stem."""

import os
import re
from pathlib import Path

EVENTS, PIPELINE, REPORT = "_events.tsv", "_pipeline.toml", "_report.pdf"
ANNOTATED, CLEANED = "_annotated", "_cleaned"

_RESULT = re.compile(rf"(.+)(?:{ANNOTATED}|{CLEANED})\.[eb]df")


def stem_of_result(path: Path) -> str | None:
    """None unless a batch wrote this recording, which the pipeline beside it shows."""
    match = _RESULT.fullmatch(path.name)
    return match[1] if match and os.path.isfile(path.with_name(match[1] + PIPELINE)) else None  # noqa: PTH113
