"""An axis of clock times whose labels always say the day or the year. pyqtgraph's own leaves them out."""

import datetime as dt
import math
from typing import Any

import pyqtgraph as pg

_EPOCH = dt.datetime(1970, 1, 1)
_MINUTE_S = 60
_HOUR_S = 3600
_DAY_S = 86400
_MONTH_S = 30.44 * _DAY_S
_TICK_STEPS_S = (
    *(1, 5, 15, 30),
    *(minutes * _MINUTE_S for minutes in (1, 2, 5, 10, 30)),
    *(hours * _HOUR_S for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY_S for days in (1, 2, 7, 14)),
)
_TICK_STEPS_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 6000)
_LABEL_WIDTH_PIXELS = 85
_MAX_SECONDS = 6e10  # further from 1970 than this, a number is no valid date


class TimeAxis(pg.AxisItem):
    """Its values are seconds since 1970 on the site's clock."""

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        if not (size and -_MAX_SECONDS < minVal < maxVal < _MAX_SECONDS):
            return []
        min_step = (maxVal - minVal) * _LABEL_WIDTH_PIXELS / size
        for step in _TICK_STEPS_S:
            if step >= min_step:
                multiples = range(math.ceil(minVal / step), math.floor(maxVal / step) + 1)
                return [(step, [multiple * step for multiple in multiples])]
        months = next((count for count in _TICK_STEPS_MONTHS if count * _MONTH_S >= min_step), _TICK_STEPS_MONTHS[-1])
        ticks = []
        for month_number in range(_month_number(minVal) + 1, _month_number(maxVal) + 1):
            if month_number % months == 0:
                year, month = divmod(month_number, 12)
                ticks.append((dt.datetime(year, month + 1, 1) - _EPOCH).total_seconds())
        return [(months * _MONTH_S, ticks)]

    def tickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        times = [_EPOCH + dt.timedelta(seconds=value) for value in values]
        return [format(time, _label_format(time, spacing)) for time in times]


def _month_number(seconds: float) -> int:
    """Months since January of the year 0."""
    time = _EPOCH + dt.timedelta(seconds=seconds)
    return 12 * time.year + time.month - 1


def _label_format(time: dt.datetime, spacing_s: float) -> str:
    if spacing_s >= 12 * _MONTH_S:
        return "%Y"
    if spacing_s >= _MONTH_S:
        return "%b %Y"
    if spacing_s >= _DAY_S:
        return "%Y-%m-%d"
    if time.time() == dt.time():  # midnight names the day
        return "%d %b"
    return "%H:%M:%S" if spacing_s < _MINUTE_S else "%H:%M"
