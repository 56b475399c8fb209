"""The report's tile and section on when to clean, for a campaign and for a fleet."""

from collections.abc import Sequence
from typing import NamedTuple

from ...analysis.cleaning import CleaningCase
from ...analysis.cleaning.measured import NoDays, NotKnown, measured_plan
from ...analysis.findings.cleaning import WHEN_TO_CLEAN, plan_assumptions, plan_findings, plan_headline
from ...analysis.fleet.results import SeriesResult
from ...analysis.tables.cleaning import grid_table, periods_table
from ...config.errors import InputError
from ..figures.cleaning import gain_figure
from .drawing import draw
from .page import Block, Bullets, Section, Tile
from .tables import report_table

_WHY_NO_PLAN = {
    "rate": "There is no plan, as the data give no soiling rate.",
    "daily_yield": "There is no plan, as the data hold no insolation. Give the daily yield: a clean day's kWh per kWp.",
    "days": "There is no plan, as the results list no days. Make them again, with their days.",
}


class Economics(NamedTuple):
    """The price of a MWh, the cost of cleaning a kWp, and perhaps a clean day's kWh per kWp."""

    price: float
    cost: float
    daily_yield: float | None


def economics(price: float | None, cost: float | None, daily_yield: float | None) -> Economics | None:
    """The user's figures, checked. None if none is given, and so no plan is asked for."""
    if price is None and cost is None and daily_yield is None:
        return None
    if price is None or cost is None:
        raise InputError("To say when to clean, give both the price of a MWh and the cost of cleaning a kWp.")
    CleaningCase(rate=0, price=price, cost=cost, daily_yield=daily_yield or 0)  # it checks their ranges
    return Economics(price, cost, daily_yield)


def cleaning_advice(
    series: Sequence[SeriesResult], given: Economics | None, cleaning_rain_mm: float
) -> tuple[list[Tile], list[Section]]:
    """The plan for the mean of the series. `cleaning_rain_mm` is the one that their analysis used."""
    if given is None:
        return [], []
    try:
        plan = measured_plan(series, cleaning_rain_mm=cleaning_rain_mm, **given._asdict())
    except NoDays:
        return [], [Section(WHEN_TO_CLEAN, [_WHY_NO_PLAN["days"]])]
    except NotKnown as error:
        return [], [Section(WHEN_TO_CLEAN, [_WHY_NO_PLAN[error.field]])]
    blocks: list[Block] = [
        Bullets("", plan_findings(plan)),
        draw(gain_figure(plan)) if plan.best_period else None,
        report_table(periods_table(plan)),
        report_table(grid_table(plan)),
        Bullets("What the plan assumes", plan_assumptions(plan, len(series))),
    ]
    return [Tile(*plan_headline(plan, len(series)))], [Section(WHEN_TO_CLEAN, blocks)]
