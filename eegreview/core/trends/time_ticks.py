"""Round times for an axis that may span seconds or weeks."""

import math
from datetime import datetime

_DAY_S = 86_400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY_S)


def time_ticks(start_s: float, stop_s: float, most: int, start: datetime | None) -> tuple[tuple[float, str], ...]:
    """Times from the first sample with their texts, round on the clock if the recording's `start` is known."""
    least_s = (stop_s - start_s) / max(most, 1)
    step_s = next((each for each in _STEPS_S if each >= least_s), math.ceil(least_s / _DAY_S) * _DAY_S)
    offset_s = _since_midnight_s(start)
    numbers = range(math.ceil((start_s + offset_s) / step_s), math.floor((stop_s + offset_s) / step_s) + 1)
    times_s = [number * step_s - offset_s for number in numbers]
    return tuple((time_s, time_text(time_s, start, with_seconds=step_s < 60 or not start)) for time_s in times_s)


def time_text(time_s: float, start: datetime | None, *, with_seconds: bool = True) -> str:
    """Never a date: later midnights are "day 2" and so on."""
    minutes, seconds = divmod(math.floor(time_s + _since_midnight_s(start) + 1e-6), 60)
    hours, minutes = divmod(minutes, 60)
    if not start:
        return f"{hours}:{minutes:02}:{seconds:02}"
    if not with_seconds and hours % 24 == minutes == 0:
        return f"day {hours // 24 + 1}"
    return f"{hours % 24:02}:{minutes:02}" + (f":{seconds:02}" if with_seconds else "")


def _since_midnight_s(start: datetime | None) -> float:
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6 if start else 0.0
