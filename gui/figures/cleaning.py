"""The figure of a cleaning plan: what each cleaning period gains over never cleaning."""

import numpy as np
import pandas as pd

from ...analysis.cleaning import CleaningPlan
from ..colours import BLUE, GREY, VERMILION
from .definition import Figure, Line, Mark, Panel, Points

GAIN_TITLE = "What each cleaning period gains"
PERIOD_LABEL = "Cleaning period (days)"
GAIN_LABEL = "Gain (money per kWp)"

_LEAST_DEPTH = 1e-3
"""The money per kWp below zero that is always in view."""
_BEYOND_LAST_CLEANING = 1.3


def gain_figure(plan: CleaningPlan) -> Figure:
    periods = _periods_in_view(plan)
    marks: list[Mark] = [
        Line("Never cleaning", periods["period"], np.zeros(len(periods)), GREY, dashed=True, in_legend=False),
        Line(f"In {plan.case.days} days", periods["period"], periods["gain"], BLUE),
    ]
    if plan.best_period:
        marks.append(Points("Best period", [plan.best_period], [plan.gain], VERMILION, shape=3))
    caption = (
        f"Against never cleaning, over {plan.case.days} days and after costs. Below zero, cleaning loses money. "
        "A step is one cleaning more or fewer."
    )
    return Figure(GAIN_TITLE, PERIOD_LABEL, [Panel(GAIN_LABEL, marks, height=2.1)], caption)


def _periods_in_view(plan: CleaningPlan) -> pd.DataFrame:
    """Leaves out the periods at both ends that would flatten the curve.

    Cleaning every few days loses far more than any period gains. A period longer than every dry spell leads to no
    cleaning at all, and so to a level line.
    """
    periods = plan.periods
    lowest_gain = -max(plan.gain, plan.money_lost_uncleaned / 2, _LEAST_DEPTH)
    longest_period = _BEYOND_LAST_CLEANING * periods["period"][periods["cleanings"] > 0].max()
    return periods[(periods["gain"] > lowest_gain) & (periods["period"] <= longest_period)]
