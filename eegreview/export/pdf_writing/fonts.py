"""Where the report's fonts are: DejaVu Sans from matplotlib, and the system's for the scripts that it lacks."""

import importlib.util
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import uharfbuzz

_NEEDED_TABLES = {"OS/2", "post", "hmtx"}
_OUTLINE_TABLES = {"glyf", "CFF "}
_COLOUR_TABLES = {"CBDT", "COLR", "sbix", "SVG "}
_EMBEDDING_FORBIDDEN = 0x0002  # The OS/2 table's fsType.


def base_font(*, bold: bool) -> Path:
    """Found without importing matplotlib, which is slow."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec
    assert spec.origin
    return Path(spec.origin).parent / "mpl-data/fonts/ttf" / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def _font_folders() -> Iterator[Path]:
    for variable, inside in (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts")):
        if root := os.environ.get(variable):
            yield Path(root, inside)
    yield from map(Path, ("/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"))
    yield from (Path.home() / inside for inside in (".local/share/fonts", ".fonts", "Library/Fonts"))


def _least_like_body_text(path: Path) -> tuple[bool, bool, bool, int, str]:
    name = path.stem.casefold()
    is_styled = any(word in name for word in ("bold", "italic", "oblique", "light", "thin", "black", "mono"))
    # More PDF programs can search and copy text in a plain TrueType font.
    return is_styled, "sans" not in name, path.suffix.lower() != ".ttf", len(name), name


@cache
def _system_fonts() -> list[Path]:
    files = (path for folder in _font_folders() for path in folder.rglob("*"))
    fonts = (path for path in files if path.suffix.lower() in (".ttf", ".otf", ".ttc", ".otc") and path.is_file())
    # LastResort has a placeholder for every character.
    return sorted((path for path in fonts if "lastresort" not in path.stem.casefold()), key=_least_like_body_text)


@cache
def _embeddable(path: Path) -> uharfbuzz.Font | None:
    try:
        face = uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path)))
    except uharfbuzz.HarfBuzzError:
        return None
    tables = set(face.table_tags)
    if not (tables >= _NEEDED_TABLES and tables & _OUTLINE_TABLES) or tables & _COLOUR_TABLES:
        return None
    permissions = int.from_bytes(face.reference_table("OS/2").data[8:10])
    return None if permissions & 0x000F == _EMBEDDING_FORBIDDEN else uharfbuzz.Font(face)


@cache
def system_font_for(characters: frozenset[str]) -> Path | None:
    """The plainest installed font with the most of these characters, or None if none has any."""
    best, most = None, 0
    for path in _system_fonts():
        if font := _embeddable(path):
            covered = sum(bool(font.get_nominal_glyph(ord(character))) for character in characters)
            if covered > most:
                best, most = path, covered
            if most == len(characters):
                break
    return best
