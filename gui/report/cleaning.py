"""When to clean."""

from collections.abc import Sequence
from typing import NamedTuple

from ...analysis.cleaning import CleaningCase, CleaningPlan
from ...analysis.cleaning.measured import NotKnown, measured_plan
from ...analysis.findings.cleaning import plan_findings
from ...config.errors import InputError
from ..colours import colour
from .drawing import Picture, legend, panels, picture
from .page import Bullets, Section, Tile
from .tables import Row, Table, counted, number

_TITLE = "When to clean"
_LACKS = {
    "rate": "give no soiling rate.",
    "daily_yield": "hold no insolation. Give the kWh per kWp of a clean day: --daily-yield.",
}


class Economics(NamedTuple):
    price: float
    cost: float
    daily_yield: float | None


def economics(price: float | None, cost: float | None, daily_yield: float | None) -> Economics | None:
    if price is None and cost is None and daily_yield is None:
        return None
    if price is None or cost is None:
        raise InputError("To say when to clean, give both the price of a MWh and the cost of cleaning a kWp.")
    CleaningCase(rate=0, price=price, cost=cost, daily_yield=daily_yield or 0)  # it checks their ranges
    return Economics(price, cost, daily_yield)


def cleaning_advice(series: Sequence[Row], given: Economics | None) -> tuple[list[Tile], list[Section]]:
    if given is None:
        return [], []
    if series and not any(one["daily"] for one in series) and any(one["soiling_rate"] for one in series):
        return [], [Section(_TITLE, ["There is no plan, as the results list no days. Make them without --no-daily."])]
    try:
        plan = measured_plan(series, **given._asdict())
    except NotKnown as lack:
        return [], [Section(_TITLE, [f"There is no plan, as the data {_LACKS[lack.field]}"])]
    case = plan.case
    assumed = [
        f"A MWh is worth {case.price:g}, and one cleaning costs {case.cost:g} a kWp, in the same currency.",
        f"Dust builds up at {case.rate:.3g} %/day{', the mean of all series' * (len(series) > 1)}. "
        f"Clean modules yield {case.daily_yield:.3g} kWh per kWp a day.",
        f"The plan runs for {case.days} days from {case.today}, discounted at {100 * case.discount_rate:g} % a year.",
    ]
    mean = ", at the mean rate" * (len(series) > 1)
    tile = (
        Tile("Clean after", counted(plan.best_period, "day"), f"without a cleaning or a good rain{mean}")
        if plan.best_period
        else Tile("Regular cleaning", "does not pay", f"at this price and cost{mean}")
    )
    blocks = [Bullets("", plan_findings(plan)), _gain_picture(plan), _grid_table(plan)]
    return [tile], [Section(_TITLE, [*blocks, Bullets("What the plan assumes", [*assumed, *plan.notes])])]


def _gain_picture(plan: CleaningPlan) -> Picture | None:
    if not plan.best_period:
        return None
    figure, (axes,) = panels(2.1)
    shown = plan.periods[plan.periods["period"] <= max(5 * plan.best_period, 30)]
    entries = {"Gain": axes.plot(shown["period"], shown["gain"], color=colour(0))[0]}
    axes.axhline(0, color=colour(7), linewidth=1)
    entries["Best period"] = axes.plot(plan.best_period, plan.gain, "o", color=colour(1))[0]
    axes.set_ylim(-plan.gain, 1.25 * plan.gain)  # daily cleaning loses so much that it would flatten the rest
    axes.set(xlabel="Cleaning period (days)", ylabel="Gain (money per kWp)", xlim=(0, shown["period"].max()))
    legend(figure, entries)
    caption = f"Against never cleaning, over {plan.case.days} days and after costs. Below zero, cleaning loses money."
    caption += " A step is one cleaning more or fewer."
    return picture(figure, "What each cleaning period gains", caption)


def _grid_table(plan: CleaningPlan) -> Table | str:
    if plan.grid["best_period"].isna().all():
        price, cost = plan.grid["price"].max(), plan.grid["cost"].min()
        return f"At {price:g} a MWh and {cost:g} a kWp, no period pays."
    best = plan.grid.pivot(index="cost", columns="price", values="best_period")
    rows = [
        [f"{cost:g}", *(number(days, ".0f") if days > 0 else "never" for days in row)]
        for cost, row in zip(best.index, best.to_numpy(), strict=True)
    ]
    headings = [">Cost a kWp", *(f">{price:g} a MWh" for price in best.columns)]
    return Table("Best period in days, at other prices and costs", headings, rows)
