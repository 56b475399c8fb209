"""Finds the cleaning period that pays best, from a soiling rate, prices and the site's rain."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Mask
from .case import HIGHEST_RATE, CleaningCase
from .simulation import Outcomes, rain_scenarios, simulate

_PRICES = (20.0, 40.0, 60.0, 100.0, 150.0, 200.0)
_COSTS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)
_LEAST_GAIN = 1e-9
"""A smaller one is rounding."""
_LEAST_NOTED_LOSS = 0.005


@dataclass
class CleaningPlan:
    """When to clean. Energy and money are for one kWp over the horizon; a period of None means never.

    Attributes
    ----------
    case : CleaningCase
        What was planned for.
    best_period : int or None
        The days from one cleaning, or cleaning rain, to the next cleaning.
    best_period_range : tuple of (int or None)
        The best period at the rate plus and minus two standard uncertainties [days].
    break_even_period : int or None
        The shortest period that is no worse than never cleaning [days].
    critical_period : int or None
        The longest best period over all prices and costs of `grid` [days], as Urrejola et al. (2016) define it.
    next_cleaning : datetime.date or None
        The first day on which a cleaning pays, unless it rains first.
    energy_lost_uncleaned : float
        Without any cleaning [kWh].
    money_lost_uncleaned : float
        What that energy is worth, undiscounted.
    energy_lost : float
        With the best period [kWh].
    gain : float
        The discounted money that the best period earns over never cleaning, after its costs.
    periods : pandas.DataFrame
        For each `period` [days]: `cleanings`, `energy_lost` [kWh], `money_lost`, `cleaning_cost` and `gain`.
    grid : pandas.DataFrame
        For each `price` and `cost`: the `best_period` [days], NaN for never, and its `gain`.
    notes : list of str
        What was assumed.
    """

    case: CleaningCase
    best_period: int | None
    best_period_range: tuple[int | None, int | None]
    break_even_period: int | None
    critical_period: int | None
    next_cleaning: dt.date | None
    energy_lost_uncleaned: float
    money_lost_uncleaned: float
    energy_lost: float
    gain: float
    periods: pd.DataFrame
    grid: pd.DataFrame
    notes: list[str]


def cleaning_plan(
    case: CleaningCase,
    rain: pd.Series | None = None,
    *,
    prices: Sequence[float] = _PRICES,
    costs: Sequence[float] = _COSTS,
) -> CleaningPlan:
    """Compare each cleaning period with never cleaning, in discounted money.

    Parameters
    ----------
    case : CleaningCase
        The soiling rate, the yield and the prices.
    rain : pandas.Series, optional
        The site's rain record [mm in each row], with a DatetimeIndex. With under 28 values, no rain is assumed.
    prices : sequence of float, optional
        The prices of a MWh for the plan's `grid`.
    costs : sequence of float, optional
        The costs of cleaning a kWp for that grid.

    Returns
    -------
    CleaningPlan
        The best period [days], the next date, and the energy [kWh/kWp] and money at stake.

    Notes
    -----
    The loss grows along a line, and a cleaning or a good rain removes all of it. The rate and the yield are the same
    all year. The record's own sequence of wet and dry days is replayed from the same time of year, and a little before
    and after, so that dry seasons count as they should. A day that the record lacks counts as dry.

    References
    ----------
    E. Urrejola et al., "Effect of soiling and sunlight exposure on the performance ratio of photovoltaic technologies
    in Santiago, Chile", Energy Conversion and Management 114, 338-347, 2016, section 5.4.

    Examples
    --------
    >>> from sundust.analysis.cleaning import CleaningCase
    >>> cleaning_plan(CleaningCase(rate=0.2, daily_yield=5, price=80, cost=0.5)).best_period
    35
    """
    _check_arguments(case, rain)
    washes, notes = rain_scenarios(case, rain)
    if case.loss_now >= _LEAST_NOTED_LOSS:
        notes.append(f"Today's loss of {case.loss_now:.1%} sets the next date. It is not in the energy and the money.")
    outcomes = simulate(case, washes)
    gains = outcomes.gains(case.price, case.cost)
    best_period = _best_period(outcomes, case.price, case.cost)
    grid = _price_grid(outcomes, prices, costs)
    lost_uncleaned = outcomes.energy_lost[-1]
    return CleaningPlan(
        case=case,
        best_period=best_period,
        best_period_range=_best_period_range(case, washes) if case.rate_u else (best_period, best_period),
        break_even_period=int(outcomes.periods[(gains >= 0).argmax()]) if best_period else None,
        critical_period=int(grid["best_period"].max()) if grid["best_period"].notna().any() else None,
        next_cleaning=_next_cleaning(case, washes, best_period),
        energy_lost_uncleaned=float(lost_uncleaned),
        money_lost_uncleaned=float(lost_uncleaned * case.price / 1000),
        energy_lost=float(outcomes.energy_lost[gains.argmax()] if best_period else lost_uncleaned),
        gain=float(max(gains.max(), 0)),
        periods=_period_table(case, outcomes),
        grid=grid,
        notes=notes,
    )


def _check_arguments(case: object, rain: object) -> None:
    if not isinstance(case, CleaningCase):
        raise InputError(f"The case must be a CleaningCase, not a {type(case).__name__}.")
    if rain is None:
        return
    if not isinstance(rain, pd.Series):
        raise InputError(f"The rain must be a pandas Series, not a {type(rain).__name__}. Pick one column.")
    if len(rain) and pd.api.types.is_numeric_dtype(rain.index):
        raise InputError("The rain must be indexed by date, not by number.")


def _best_period(outcomes: Outcomes, price: float, cost: float) -> int | None:
    gains = outcomes.gains(price, cost)
    return int(outcomes.periods[gains.argmax()]) if gains.max() > _LEAST_GAIN else None


def _best_period_range(case: CleaningCase, washes: Mask) -> tuple[int | None, int | None]:
    def best_period_at(rate: float) -> int | None:
        return _best_period(simulate(replace(case, rate=rate), washes), case.price, case.cost)

    fastest = min(case.rate + 2 * case.rate_u, HIGHEST_RATE)
    slowest = max(case.rate - 2 * case.rate_u, 0)
    return best_period_at(fastest), best_period_at(slowest)


def _price_grid(outcomes: Outcomes, prices: Sequence[float], costs: Sequence[float]) -> pd.DataFrame:
    rows = [
        (price, cost, _best_period(outcomes, price, cost), outcomes.gains(price, cost).max())
        for price in prices
        for cost in costs
    ]
    return pd.DataFrame(rows, columns=["price", "cost", "best_period", "gain"]).astype({"best_period": float})


def _period_table(case: CleaningCase, outcomes: Outcomes) -> pd.DataFrame:
    columns = {
        "period": outcomes.periods,
        "cleanings": outcomes.cleanings,
        "energy_lost": outcomes.energy_lost,
        "money_lost": outcomes.energy_lost * case.price / 1000,
        "cleaning_cost": outcomes.cleanings * case.cost,
        "gain": outcomes.gains(case.price, case.cost),
    }
    return pd.DataFrame(columns).iloc[:-1]  # the last stands for never


def _next_cleaning(case: CleaningCase, washes: Mask, period: int | None) -> dt.date | None:
    """Cleaning pays once the day's loss, until the next rain or cleaning would have ended it, outweighs the cost."""
    if period is None and not case.loss_now:
        return None
    days_ahead = period or case.days
    # With a best period, it pays better still to wait until the loss has grown to that at the period's end.
    loss_to_wait_for = 0.0 if period is None else min(period * case.rate / 100, case.largest_loss) - 1e-12
    for day in range(case.days):
        loss = min(case.loss_now + day * case.rate / 100, case.largest_loss)
        days_until_rain = np.cumprod(~washes[:, day : day + days_ahead], axis=1).sum(axis=1).mean()
        money_saved = loss * days_until_rain * case.daily_yield * case.price / 1000
        if money_saved > case.cost and loss >= loss_to_wait_for:
            return case.today + dt.timedelta(days=day)
    return None
