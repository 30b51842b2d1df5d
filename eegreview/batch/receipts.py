"""A note per recording, in a hidden folder among the results, of where they came from and with what settings."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from eegreview.export.safe_write import write_safely

FORMAT_VERSION = 1
_FOLDER = ".eegreview-batch"


@dataclass(frozen=True)
class Receipt:
    source: str
    key: str
    """A digest of all that the results depend on."""
    sizes: dict[str, int]
    """Of the results, in bytes, by name."""
    figures: dict[str, str]
    messages: list[str]

    def intact_results(self, out: Path) -> list[Path]:
        paths = ((out / Path(name).name, size) for name, size in self.sizes.items())
        return [path for path, size in paths if path.is_file() and path.stat().st_size == size]


def workshop(out: Path, stem: str) -> Path:
    """Where a recording's results are made, so that an interrupted analysis leaves none half done."""
    return out / _FOLDER / f"{stem}.partial"


def read_receipt(out: Path, stem: str) -> Receipt | None:
    """None also where it is damaged or of another format: the recording is then analysed again."""
    try:
        stored = json.loads((out / _FOLDER / f"{stem}.json").read_bytes())
        return Receipt(**stored["receipt"]) if stored["format_version"] == FORMAT_VERSION else None
    except (OSError, ValueError, TypeError, KeyError):
        return None


def all_receipts(out: Path) -> dict[str, Receipt]:
    """By stem."""
    stems = sorted(path.name.removesuffix(".json") for path in (out / _FOLDER).glob("*.json"))
    return {stem: receipt for stem in stems if (receipt := read_receipt(out, stem))}


def write_receipt(out: Path, stem: str, receipt: Receipt) -> None:
    content = json.dumps({"format_version": FORMAT_VERSION, "receipt": asdict(receipt)}, indent=1)
    write_safely(out / _FOLDER / f"{stem}.json", content.encode())
