"""The figures of a station campaign: daily soiling and yield ratios, by group or by module, above the rain."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...analysis.campaign.results import CampaignSummary
from ..colours import GREEN, GREY, RAIN, colour
from ..colours import SERIES as SERIES_COLOURS
from .definition import Bars, Figure, Line, Mark, Panel, Points
from .series import DATE_LABEL, at_midday, rain_panels

_NAMES = {"soiling_ratio": "Soiling ratio", "yield_ratio": "Yield ratio"}
_MOST_BANDS = 4  # more would hide one another
_FEW_DAYS = 30  # a shorter line gets a marker on each day
_RATIO_HEIGHT = 2.2
_CLEANING_MARK_HEIGHT = 1.1  # times the highest rain


def group_soiling_figure(summary: CampaignSummary, selected: str | None = None) -> Figure:
    """The soiling ratio of each never-cleaned group and each soiling sensor.

    The `selected` one also shows its ratio by Isc, and the days that were left out.
    """
    lines = _split(summary.group_days, "series")
    for name, series in summary.series.items():
        if name not in lines and len(series.soiling.daily):  # a sensor is a series without a group
            lines[name] = series.soiling.daily.rename_axis("date").reset_index()
    marks = _ratio_marks(summary, lines, "soiling_ratio", selected)
    if selected in lines and "soiling_ratio_isc" in lines[selected]:
        days = lines[selected][_counts(summary, lines[selected], "soiling_ratio")]
        shade = colour(list(lines).index(selected))
        marks.append(Line(f"{selected}, by Isc", _middays(days), 100 * days["soiling_ratio_isc"], shade, dashed=True))
    caption = "100 % is clean. A band is a 95 % interval."
    return _figure(summary, "soiling_ratio", {"": marks}, caption)


def group_yield_figure(summary: CampaignSummary, technology: str, selected: str | None = None) -> Figure:
    """The yield ratio of each group of one technology. `selected` is a name such as "CdTe A"."""
    lines = {}
    if len(summary.group_yields):
        yields = summary.group_yields[summary.group_yields["technology"] == technology]
        lines = {f"{technology} {group}": days for group, days in _split(yields, "group").items()}
    caption = "A line is a group's corrected output against its own reference day. A band is a 95 % interval."
    return _figure(summary, "yield_ratio", {"": _ratio_marks(summary, lines, "yield_ratio", selected)}, caption)


def module_figure(summary: CampaignSummary, quantity: str, modules: Sequence[str]) -> Figure:
    """The "soiling_ratio" or the "yield_ratio" of a few modules, each in a colour of its own."""
    lines = {name: days for name, days in _split(summary.module_days, "module").items() if name in modules}
    return _figure(summary, quantity, {"": _ratio_marks(summary, lines, quantity)}, "A band is a 95 % interval.")


def yield_figure(summary: CampaignSummary) -> Figure | None:
    """The yield ratio of every module, in its group's colour, with a panel for each technology.

    None until some module has two days.
    """
    if summary.module_days.empty:
        return None
    known = summary.module_days.dropna(subset="yield_ratio")
    clear = known[known["status"] == "clear"]
    lines = _split(clear if len(clear) else known, "module")
    if all(len(days) < 2 for days in lines.values()):
        return None
    modules = summary.modules[summary.modules["module"].isin(list(lines))]
    groups = sorted(set(modules["group"]))
    panels: dict[str, list[Mark]] = {}
    for technology, peers in modules.sort_values("group", kind="stable").groupby("technology"):
        marks = panels[str(technology)] = []
        for module, group in zip(peers["module"], peers["group"], strict=True):
            # The pyranometer dominates every module's uncertainty, so one band stands for all.
            marks += _line(f"Group {group}", lines[module], "yield_ratio", groups.index(group), banded=not marks)
    which_days = ", on clear days" if len(clear) else ""
    caption = (
        f"A line is one module's corrected output against its own reference day{which_days}. "
        "The band is the 95 % interval of the first module in each panel. It includes the irradiance's uncertainty, "
        "which cancels in the soiling ratio."
    )
    return _figure(summary, "yield_ratio", panels, caption)


def rain_figure(summary: CampaignSummary, logged_cleanings: pd.DatetimeIndex) -> Figure:
    """The daily rain, and a marker on the date of each logged cleaning."""
    days = summary.days
    name = "Rain" if days["rain"].notna().any() else "Rain was not measured"
    marks: list[Mark] = [Bars(name, _middays(days), days["rain"], RAIN)]
    if len(logged_cleanings):
        top = _CLEANING_MARK_HEIGHT * np.fmax(days["rain"].max(), 1)
        middays = at_midday(logged_cleanings.normalize())
        marks.append(Points("Logged cleaning", middays, np.full(len(middays), top), GREEN, shape=2))
    return Figure("Rain and cleanings", DATE_LABEL, [Panel("Rain (mm)", marks)], time_axis=True)


def _figure(summary: CampaignSummary, quantity: str, marks: Mapping[str, list[Mark]], caption: str) -> Figure:
    """A panel for each title in `marks`, and one for the rain if there was any."""
    name = _NAMES[quantity]
    panels = [Panel(f"{name} (%)", marks[title], title, height=_RATIO_HEIGHT) for title in marks]
    if len(summary.days):
        panels += rain_panels(summary.days.set_index("date")["rain"])
    return Figure(name, DATE_LABEL, panels, caption, time_axis=True)


def _ratio_marks(
    summary: CampaignSummary, lines: Mapping[str, pd.DataFrame], quantity: str, selected: str | None = None
) -> list[Mark]:
    marks: list[Mark] = []
    for number, (name, days) in enumerate(lines.items()):
        counts = _counts(summary, days, quantity)
        marks += _line(name, days[counts], quantity, number, banded=len(lines) <= _MOST_BANDS or name == selected)
        left_out = days[~counts]
        if name == selected and left_out[quantity].notna().any():
            marks.append(
                Points(f"{name}, days left out", _middays(left_out), 100 * left_out[quantity], GREY, small=True)
            )
    return marks


def _counts(summary: CampaignSummary, days: pd.DataFrame, quantity: str) -> pd.Series:
    """The default method has a soiling ratio for every day. All else rests on clear days."""
    if quantity == "soiling_ratio" and not summary.is_published_method:
        return days[quantity].notna()
    return days["status"] == "clear"


def _line(name: str, days: pd.DataFrame, quantity: str, number: int, *, banded: bool) -> list[Mark]:
    """The line in colour `number`. It is dashed once the colours repeat."""
    x, y = _middays(days), 100 * days[quantity]
    u = 100 * days[f"{quantity}_u"] if banded else None
    marks: list[Mark] = [Line(name, x, y, colour(number), u, dashed=number >= len(SERIES_COLOURS))]
    if len(days) < _FEW_DAYS:
        marks.append(Points(f"{name}, days", x, y, colour(number), shape=number, in_legend=False))
    return marks


def _split(table: pd.DataFrame, key: str) -> dict[str, pd.DataFrame]:
    if table.empty:
        return {}
    return {str(name): rows for name, rows in table.groupby(key, sort=False)}


def _middays(days: pd.DataFrame) -> pd.DatetimeIndex:
    return at_midday(days["date"])
