"""A cleaning plan in plain sentences."""

from ..cleaning.plan import CleaningPlan


def plan_findings(plan: CleaningPlan) -> list[str]:
    case = plan.case
    share = plan.energy_lost_uncleaned / max(case.daily_yield * case.days, 1e-12)
    sentences = [
        f"Starting clean and never cleaned again, a kWp loses {plan.energy_lost_uncleaned:.0f} kWh ({share:.1%}) in "
        f"{case.days} days, worth {plan.money_lost_uncleaned:.2f}."
    ]
    if plan.best_period is None:
        sentences.insert(0, "Don't clean regularly: at this price and cost, no period pays.")
    else:
        shortest, longest = plan.best_period_range
        spread = f" ({shortest} to {longest or 'never'} within the rate's uncertainty)" * (shortest != longest)
        sentences.insert(0, f"Clean after {plan.best_period} days without a cleaning or a good rain{spread}.")
        sentences.append(
            f"Cleaning at that period cuts the loss to {plan.energy_lost:.0f} kWh, and gains {plan.gain:.2f} a kWp "
            f"after costs. Cleaning more often than every {plan.break_even_period} days is worse than never."
        )
    if plan.next_cleaning:
        sentences.append(f"The next cleaning pays from {plan.next_cleaning}, unless it rains first.")
    return sentences
