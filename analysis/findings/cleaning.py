"""A cleaning plan in words: its findings, its assumptions and its headline card."""

from ..cleaning.plan import CleaningPlan
from .headline import Headline

WHEN_TO_CLEAN = "When to clean"


def plan_findings(plan: CleaningPlan) -> list[str]:
    """The verdict first, then the energy and money at stake, and the next date."""
    case = plan.case
    share = plan.energy_lost_uncleaned / max(case.daily_yield * case.days, 1e-12)
    sentences = [
        _verdict(plan),
        f"Starting clean and never cleaned again, a kWp loses {plan.energy_lost_uncleaned:.0f} kWh ({share:.1%}) in "
        f"{case.days} days, worth {plan.money_lost_uncleaned:.2f}.",
    ]
    if plan.best_period is not None:
        sentences.append(
            f"Cleaning at that period cuts the loss to {plan.energy_lost:.0f} kWh, and gains {plan.gain:.2f} a kWp "
            f"after costs. Cleaning more often than every {plan.break_even_period} days is worse than never."
        )
    if plan.next_cleaning:
        sentences.append(f"The next cleaning pays from {plan.next_cleaning}, unless it rains first.")
    return sentences


def plan_assumptions(plan: CleaningPlan, series_count: int = 1) -> list[str]:
    """What the plan rests on, ending in its notes. `series_count` is the number of series whose mean rate it takes."""
    case = plan.case
    rate = f"{case.rate:.3g} %/day"
    if series_count > 1:
        rate += ", the mean of all series"
    return [
        f"A MWh is worth {case.price:g}, and one cleaning costs {case.cost:g} a kWp, in the same currency.",
        f"Dust builds up at {rate}. Clean modules yield {case.daily_yield:.3g} kWh per kWp a day.",
        f"It takes {case.cleaning_rain_mm:g} mm of rain in a day to clean the modules.",
        f"The plan runs for {case.days} days from {case.today}, discounted at {100 * case.discount_rate:g} % a year.",
        *plan.notes,
    ]


def plan_headline(plan: CleaningPlan, series_count: int = 1) -> Headline:
    """`series_count` is the number of series whose mean rate the plan takes."""
    detail = f"At {plan.case.price:g} a MWh and {plan.case.cost:g} a kWp cleaned"
    detail += ", and the mean rate." if series_count > 1 else "."
    if plan.next_cleaning:
        detail += f" One pays from {plan.next_cleaning}."
    value = f"After {plan.best_period} dry days" if plan.best_period else "Not regularly"
    return Headline(WHEN_TO_CLEAN, value, detail)


def grid_remark(plan: CleaningPlan) -> str:
    """What to say below the table of best periods at other prices and costs."""
    if plan.critical_period is None:
        return f"Even at {plan.grid['price'].max():g} a MWh and {plan.grid['cost'].min():g} a kWp, no period pays."
    return f"A dash means never. The longest, or critical, period is {plan.critical_period} days."


def _verdict(plan: CleaningPlan) -> str:
    if plan.best_period is None:
        return "Don't clean regularly: at this price and cost, no period pays."
    sentence = f"Clean after {plan.best_period} days without a cleaning or a good rain"
    shortest, longest = plan.best_period_range
    if shortest != longest:
        sentence += f" ({shortest} to {longest or 'never'} within the rate's uncertainty)"
    return f"{sentence}."
