"""Round times for an axis that may span seconds or weeks."""

import math
from datetime import datetime

from eegreview.export.page.times import second_of_day, time_text

_DAY_S = 86_400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY_S)


def time_ticks(start_s: float, stop_s: float, most: int, start: datetime | None) -> tuple[tuple[float, str], ...]:
    """Times from the first sample with their texts, round on the clock if the recording's `start` is given."""
    least_s = (stop_s - start_s) / max(most, 1)
    step_s = next((each for each in _STEPS_S if each >= least_s), math.ceil(least_s / _DAY_S) * _DAY_S)
    offset_s = second_of_day(start) if start else 0.0

    def text(round_s: int) -> str:
        if not start or step_s < 60:
            return time_text(round_s - offset_s, start)
        return time_text(round_s - offset_s, start)[:-3] if round_s % _DAY_S else f"day {round_s // _DAY_S + 1}"

    numbers = range(math.ceil((start_s + offset_s) / step_s), math.floor((stop_s + offset_s) / step_s) + 1)
    return tuple((number * step_s - offset_s, text(number * step_s)) for number in numbers)
