"""Reads text whose encoding nobody wrote down."""

import codecs
import re
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1255", "cp1256", "koi8_r", "cp866")
# Western words have an accent here and there; other scripts fill whole words with high bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_SAMPLE_BYTES = 20_000


def legacy_encoding(content: bytes) -> str:
    """The likeliest code page of text that is not UTF-8."""
    if not _OTHER_SCRIPT.search(content):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\x00- ]*[\x80-\xff][^\x00- ]*", content[: 50 * _SAMPLE_BYTES])[:2000])
    best = from_bytes(words, cp_isolation=list(_LEGACY)).best()
    return best.encoding if best else "cp1252"


def decoder_for(sample: bytes) -> tuple[Callable[[bytes], str], str | None]:
    """A decoder for the texts of one file, which may mix UTF-8 with a code page; and that code page, if any."""
    try:
        sample.decode()
    except UnicodeDecodeError:
        encoding = legacy_encoding(sample)
        return lambda content: _first_that_fits(content, "utf-8", encoding), encoding
    return lambda content: _first_that_fits(content, "utf-8"), None


def _first_that_fits(content: bytes, *encodings: str) -> str:
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    return content.decode("latin-1")


def decode_document(content: bytes) -> str:
    """A whole text file, in any common encoding, without its byte-order mark."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return content.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    content = content.removeprefix(codecs.BOM_UTF8)
    return decoder_for(content)[0](content)
