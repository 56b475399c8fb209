"""An axis of clock times whose labels always say the day or the year. pyqtgraph's own leaves them out."""

import datetime as dt
import math
from typing import Any

import pyqtgraph as pg

_EPOCH = dt.datetime(1970, 1, 1)
_DAY, _MONTH = 86400, 30.44 * 86400
_SECONDS = (1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 6000)
_PIXELS_A_LABEL = 85
_FURTHEST = 6e10  # seconds either way that a date can stand for


class TimeAxis(pg.AxisItem):
    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        if not (size and -_FURTHEST < minVal < maxVal < _FURTHEST):
            return []
        least = (maxVal - minVal) * _PIXELS_A_LABEL / size
        if step := next((step for step in _SECONDS if step >= least), None):
            return [(step, [n * step for n in range(math.ceil(minVal / step), math.floor(maxVal / step) + 1)])]
        months = next((count for count in _MONTHS if count * _MONTH >= least), _MONTHS[-1])
        first, last = (12 * (time := _EPOCH + dt.timedelta(seconds=x)).year + time.month - 1 for x in (minVal, maxVal))
        starts = (dt.datetime(n // 12, n % 12 + 1, 1) for n in range(first + 1, last + 1) if n % months == 0)
        return [(months * _MONTH, [(start - _EPOCH).total_seconds() for start in starts])]

    def tickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        times = [_EPOCH + dt.timedelta(seconds=value) for value in values]
        if spacing >= _DAY:
            layout = "%Y-%m-%d" if spacing < _MONTH else "%b %Y" if spacing < 12 * _MONTH else "%Y"
            return [format(time, layout) for time in times]
        clock = "%H:%M:%S" if spacing < 60 else "%H:%M"
        return [format(time, "%d %b" if time.time() == dt.time() else clock) for time in times]
