"""Dates and times of day, as tables spell them."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from eegreview.recording.edf.identification import MONTHS

_TIME = r"(?:(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?|(\d\d?)\.([0-5]\d)\.([0-5]\d))([.,]\d{1,12})?"
_CLOCK = re.compile(
    rf"(?:(.{{6,20}}?),?(?: +|T))?{_TIME} ?(?:([ap])\.?m\.?)?(?:Z| ?UTC|[+-]\d\d:?\d\d)?", re.IGNORECASE
)


class Clock(NamedTuple):
    seconds: float
    """Taking the first field as hours."""
    short_seconds: float | None
    """Where there are only two fields, taking them as minutes and seconds."""
    is_time_of_day: bool
    """Known to be, by a date or by "am" or "pm"."""
    day_first: date | None = None
    month_first: date | None = None
    """The same as `day_first`, unless the date can be read both ways."""


def read_clock(text: str) -> Clock | None:
    """A time zone is ignored, since recordings have none."""
    match = _CLOCK.fullmatch(text.replace("\u202f", " ").replace("\xa0", " ")) if len(text) < 64 else None
    if not match:
        return None
    day, *fields, decimals, half = match.groups()
    first, second, *third = (int(field) for field in fields if field)
    fraction = float(f"0.{decimals[1:]}") if decimals else 0.0
    hours = first % 12 + 12 * (half.lower() == "p") if half else first
    days = _days(day) if day else (None, None)
    if day and not any(days):
        return None
    is_time_of_day, short_seconds = bool(day or half), 60 * first + second + fraction
    if fraction and not third and not is_time_of_day:
        return Clock(short_seconds, short_seconds, False)
    seconds = 3600 * hours + 60 * second + sum(third) + fraction
    return Clock(seconds, None if third or is_time_of_day else short_seconds, is_time_of_day, *days)


def _days(text: str) -> tuple[date | None, date | None]:
    parts = re.findall(r"\d+|[A-Z]+", text.upper())
    if len(parts) != 3:
        return None, None
    named = [part for part in parts if part[:3] in MONTHS]
    if len(named) == 1:
        parts.remove(named[0])
        parts.insert(1, str(MONTHS.index(named[0][:3]) + 1))
    if len(parts[0]) == 4:
        return _day(*parts), _day(*parts)
    day_first = _day(parts[2], parts[1], parts[0])
    return day_first, day_first if named or "." in text else _day(parts[2], parts[0], parts[1])


def _day(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError, OverflowError):
        century = 0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000
        return date(century + int(year), int(month), int(day))
    return None
