"""Text and numbers as a strict header holds them: printable ASCII, in so many characters."""

import math
import re
import unicodedata
from collections.abc import Callable

_SPELT_OUT = str.maketrans(
    {"µ": "u", "μ": "u", "°": "deg", "Ω": "Ohm", "ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l"}
    | {"Ł": "L", "đ": "d", "ı": "i", "–": "-", "−": "-", "’": "'"}
)
_NUMBER_WIDTH = 8


def ascii_field(text: str, width: int) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT_OUT))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "?", re.sub(r"\s", " ", plain)).strip()[:width].rstrip()


def number_field(number: float, rounding: Callable[[float], int] = round) -> str:
    """With as many decimals as fit. Raises `OverflowError` where the whole part does not."""
    for decimals in range(_NUMBER_WIDTH - 1, -1, -1):
        text = f"{rounding(number * 10**decimals) / 10**decimals:.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if decimals else text
        if len(text) > _NUMBER_WIDTH and rounding is round and math.isclose(float(text), number, rel_tol=1e-12):
            text = re.sub(r"^(-?)0\.", r"\1.", text)
        if len(text) <= _NUMBER_WIDTH:
            return text
    raise OverflowError(f"{number:g} does not fit in a header")
