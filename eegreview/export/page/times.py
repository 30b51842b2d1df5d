"""Times as a reader reads and types them. Clock times are the recording's own, in no zone."""

import math
import re
from datetime import datetime

from eegreview.core.errors import UsageError

_DAY_S = 86400


def second_of_day(start: datetime) -> float:
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6


def time_text(time_s: float, start: datetime | None = None, decimals: int = 0) -> str:
    """The clock time where the start is given, and otherwise the time since the first sample."""
    scale = 10**decimals
    ticks = math.floor(round((time_s + (second_of_day(start) if start else 0)) * scale, 3))
    sign, ticks = ("−", -ticks) if ticks < 0 and not start else ("", ticks)
    seconds, fraction = divmod(ticks, scale)
    hours, minutes = seconds // 3600 % 24 if start else seconds // 3600, seconds // 60 % 60
    whole = f"{sign}{hours:0{2 if start else 1}}:{minutes:02}:{seconds % 60:02}"
    return f"{whole}.{fraction:0{decimals}}" if decimals else whole


def duration_text(duration_s: float) -> str:
    if duration_s < 1:
        return f"{duration_s * 1000:.0f} ms"
    return f"{duration_s:.3g} s" if duration_s < 100 else time_text(duration_s)


def parse_time(text: str, start: datetime | None = None, near_s: float = 0.0, duration_s: float = math.inf) -> float:
    """Seconds from the first sample, from plain seconds or from a time as `time_text` writes it.

    Two fields are hours and minutes on the clock, and minutes and seconds otherwise. In a recording of several days, a
    clock time means its occurrence nearest to `near_s`.
    """
    cleaned = text.strip().removesuffix("s").strip().replace(",", ".")
    if not re.fullmatch(r"(\d{1,9}:){0,2}\d{1,12}(\.\d*)?", cleaned):
        raise UsageError(
            f"{text!r} is not a time; type seconds, such as 508.4, or a time such as {time_text(75, start)}"
        )
    fields = [float(field) for field in cleaned.split(":")]
    if start is None or len(fields) == 1:
        return sum(field * 60.0**power for power, field in enumerate(reversed(fields)))
    first_s = sum(field * unit for field, unit in zip(fields, (3600, 60, 1), strict=False)) - second_of_day(start)
    day = round((near_s - first_s) / _DAY_S)
    options_s = [first_s + each * _DAY_S for each in (day - 1, day, day + 1)]
    return min(options_s, key=lambda option_s: (not -1 < option_s <= duration_s, abs(option_s - near_s)))
