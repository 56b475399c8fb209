import datetime as dt
import json
import math

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.cleaning import CleaningCase, cleaning_plan
from sundust.config import InputError
from support.stations import sundust

TODAY = dt.date(2026, 1, 1)


def case(**changes):
    return CleaningCase(**{"rate": 0.2, "price": 100, "cost": 0.45, "daily_yield": 5, "today": TODAY} | changes)


def test_the_studys_critical_period_is_half_its_season():
    santiago = case(rate=0.24 / 0.781, daily_yield=9.272 / 1.59, method="urrejola")
    assert cleaning_plan(santiago).critical_period == 45
    assert cleaning_plan(case(rate=0.24 / 0.781, method="urrejola", horizon_days=180)).critical_period > 60


@pytest.mark.parametrize(("rate", "cost"), [(0.2, 0.45), (0.05, 0.2), (0.5, 3)])
def test_a_long_horizon_nears_the_square_root_rule(rate, cost):
    plan = cleaning_plan(case(rate=rate, cost=cost, horizon_days=3650))
    assert plan.best_period == pytest.approx(math.sqrt(2 * cost / (rate / 100 * 0.5)), abs=1.5)


def test_losses_and_gain_in_closed_form():
    plan = cleaning_plan(case(horizon_days=90, discount_rate=0))
    assert (plan.energy_lost_uncleaned, plan.money_lost_uncleaned) == pytest.approx((40.05, 4.005))
    assert (plan.best_period, plan.energy_lost, plan.gain) == pytest.approx((30, 13.05, 2.7 - 0.9))
    gains = plan.periods.set_index("period")["gain"]
    assert gains[plan.break_even_period - 1] < 0 <= gains[plan.break_even_period]


@pytest.mark.parametrize(("loss_now", "wait"), [(0, 30), (0.04, 10), (0.09, 0)])
def test_the_next_date_counts_the_dust_that_is_there(loss_now, wait):
    assert cleaning_plan(case(horizon_days=90, loss_now=loss_now)).next_cleaning == TODAY + dt.timedelta(days=wait)


def test_not_cleaning_is_an_answer():
    weekly = pd.Series(np.tile([9.0, 0, 0, 0, 0, 0, 0], 105), pd.date_range("2023-01-01", periods=735))
    for plan in (cleaning_plan(case(), weekly), cleaning_plan(case(cost=500)), cleaning_plan(case(rate=0))):
        assert (plan.best_period, plan.next_cleaning, plan.gain) == (None, None, 0)


def test_cleaning_waits_for_the_dry_season_to_begin():
    days = pd.date_range("2023-01-01", "2024-12-31")
    rain = pd.Series(9.0 * ((days.month > 6) & (days.day % 3 == 0)), days)
    dry, wet = (cleaning_plan(case(today=dt.date(2026, month, 1), horizon_days=100), rain) for month in (2, 8))
    assert (dry.best_period, wet.best_period) == (pytest.approx(33, abs=2), None)


def test_the_rates_uncertainty_spans_the_period():
    plan = cleaning_plan(case(rate_u=0.04))
    assert plan.best_period_range[0] < plan.best_period < plan.best_period_range[1]


def test_nonsense_is_refused():
    with pytest.raises(InputError, match="kWh per kWp"):
        case(daily_yield=9272)


def test_the_command_plans_from_a_campaign(demo):
    done = sundust("clean-plan", demo, "--series", "CdTe A", "--price", 100, "--cost", 0.1, "--json")
    plan = json.loads(done.stdout)
    assert (plan["case"]["today"], plan["case"]["rate"] > 0.02, 10 < plan["best_period"] < 90) == (
        "2016-11-04",
        True,
        True,
    )
    assert "--daily-yield" in sundust("clean-plan", "--price", 100, "--cost", 1, "--rate", 0.2).stderr


@pytest.mark.parametrize(
    "call",
    [
        lambda: case(rate="fast"),
        lambda: cleaning_plan({"rate": 0.2}),
        lambda: cleaning_plan(case(), [0.0] * 40),
        lambda: cleaning_plan(case(), pd.Series(np.zeros(40))),
    ],
)
def test_a_wrong_type_raises_our_error(call):
    with pytest.raises(InputError):
        call()
