"""When cleaning pays (Urrejola et al. 2016, section 5.4), from a soiling rate, prices and the site's rain.

Energy is in kWh per kWp, and money in any one currency. Dust takes light along a line, up to `largest_loss`.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...config.analysis import CLEANING_RAIN_MM
from ...config.errors import InputError
from .._common import check_method

_PRICES = (20.0, 40.0, 60.0, 100.0, 150.0, 200.0)
_COSTS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)
_SCENARIOS = 40
_LEAST_RAIN_DAYS = 28


@dataclass(frozen=True, kw_only=True)
class CleaningCase:
    rate: float
    """In %/day, positive for a loss."""
    price: float
    """For a MWh."""
    cost: float
    """Of one cleaning, for a kWp."""
    daily_yield: float
    """Of clean modules, in kWh per kWp."""
    rate_u: float = 0.0
    loss_now: float = 0.0
    """As a fraction, on the day `today`."""
    today: dt.date = field(default_factory=dt.date.today)
    horizon_days: int | None = None
    """By default two years; 90 days, one season, with the method "urrejola"."""
    discount_rate: float = 0.1
    """A fraction a year."""
    cleaning_rain_mm: float = CLEANING_RAIN_MM
    largest_loss: float = 0.5
    method: str = "default"
    """As published, "urrejola" knows no rain."""

    def __post_init__(self) -> None:
        check_method(self.method, "urrejola")
        limits = {
            "rate": 20,
            "rate_u": 20,
            "price": 1e9,
            "cost": 1e9,
            "daily_yield": 24,
            "loss_now": 1,
            "discount_rate": 1,
            "cleaning_rain_mm": 1000,
            "largest_loss": 1,
        }
        units = {
            "rate": "%/day",
            "daily_yield": "kWh per kWp and day",
            "loss_now": "a fraction",
            "discount_rate": "a fraction",
            "largest_loss": "a fraction",
        }
        for name, limit in limits.items():
            if not 0 <= getattr(self, name) <= limit:
                raise InputError(
                    f"The {name.replace('_', ' ')} must be from 0 to {limit:g} ({units.get(name, 'a number')})."
                )
        if not 2 <= self.days <= 3660:
            raise InputError("The horizon must be from 2 to 3660 days.")

    @property
    def days(self) -> int:
        return self.horizon_days if self.horizon_days is not None else 90 if self.method == "urrejola" else 730


@dataclass
class CleaningPlan:
    """Energy and money are for one kWp over the horizon. A period of None means that it is best not to clean."""

    case: CleaningCase
    best_period: int | None
    """Days from one cleaning, or cleaning rain, to the next cleaning."""
    best_period_range: tuple[int | None, int | None]
    """At the rate plus and minus two standard uncertainties."""
    break_even_period: int | None
    """The shortest period that is no worse than never cleaning."""
    critical_period: int | None
    """The longest best period over all prices and costs of `grid`, as the study defines it."""
    next_cleaning: dt.date | None
    """The first day on which a cleaning pays, unless it rains first."""
    energy_lost_uncleaned: float
    money_lost_uncleaned: float
    energy_lost: float
    """With the best period."""
    gain: float
    """Of the best period over never cleaning, after its costs."""
    periods: pd.DataFrame
    """`period`, `cleanings`, `energy_lost`, `money_lost`, `cleaning_cost` and `gain`."""
    grid: pd.DataFrame
    """`price`, `cost`, `best_period` and `gain`."""
    notes: list[str]


def cleaning_plan(
    case: CleaningCase,
    rain: pd.Series | None = None,
    *,
    prices: Sequence[float] = _PRICES,
    costs: Sequence[float] = _COSTS,
) -> CleaningPlan:
    """Compare each cleaning period with never cleaning, in discounted money.

    `rain` is the site's daily record in mm. Its own sequence of wet and dry days is replayed from the same time of
    year, and a little before and after, so that dry seasons count as they should.
    """
    notes: list[str] = []
    washes = _rain_scenarios(case, rain, notes)
    if case.loss_now >= 0.005:
        notes.append(f"Today's loss of {case.loss_now:.1%} sets the next date. It is not in the energy and the money.")
    periods, kept, lost, cleanings, visits = _simulate(case, washes)

    def gains(price: float, cost: float, scale: np.ndarray = kept) -> np.ndarray:
        return (scale - scale[-1]) * price / 1000 - visits * cost

    def best(values: np.ndarray) -> int | None:
        return int(periods[values.argmax()]) if values.max() > 1e-9 else None

    gain = gains(case.price, case.cost)
    rates = [min(max(case.rate + sign * 2 * case.rate_u, 0), 20) for sign in (1, -1)]
    ends = [
        best(gains(case.price, case.cost, _simulate(replace(case, rate=rate), washes)[1] if case.rate_u else kept))
        for rate in rates
    ]
    cells = [(price, cost, best(one := gains(price, cost)), one.max()) for price in prices for cost in costs]
    grid = pd.DataFrame(cells, columns=["price", "cost", "best_period", "gain"]).astype({"best_period": float})
    table = pd.DataFrame({"period": periods, "cleanings": cleanings, "energy_lost": lost})
    table = table.assign(money_lost=lost * case.price / 1000, cleaning_cost=cleanings * case.cost, gain=gain)
    period = best(gain)
    return CleaningPlan(
        case,
        period,
        (ends[0], ends[1]),
        int(periods[(gain >= 0).argmax()]) if period else None,
        int(grid["best_period"].max()) if grid["best_period"].notna().any() else None,
        _next_cleaning(case, washes, period),
        float(lost[-1]),
        float(lost[-1] * case.price / 1000),
        float(lost[gain.argmax() if period else -1]),
        float(max(gain.max(), 0)),
        table[:-1],
        grid,
        notes,
    )


def _rain_scenarios(case: CleaningCase, rain: pd.Series | None, notes: list[str]) -> np.ndarray:
    """Whether rain washes the modules, by scenario and day from today."""
    known = pd.Series(dtype=float) if rain is None or case.method == "urrejola" else rain.dropna().sort_index()
    if len(known) < _LEAST_RAIN_DAYS:
        notes.append("No rain is assumed. Where rain cleans the modules, cleaning pays less than this.")
        return np.zeros((1, case.days), bool)
    days = pd.DatetimeIndex(known.index).normalize()
    wet = (
        known.groupby(days).sum().reindex(pd.date_range(days[0], days[-1]), fill_value=0).to_numpy()
        >= case.cleaning_rain_mm
    )
    if len(wet) < 365:
        notes.append(f"The rain record has only {len(wet)} days, and is taken as typical of the whole year.")
        starts = np.linspace(0, len(wet), _SCENARIOS, endpoint=False).astype(int)
    else:
        years = int(len(wet) / 365.25 + 0.01)
        wet = wet[: round(years * 365.25)]
        shifts = np.linspace(-20, 20, max(_SCENARIOS // years, 3))
        today = (pd.Timestamp(case.today) - days[0]).days % 365.25
        starts = (today + 365.25 * np.arange(years)[:, None] + shifts).ravel().round().astype(int)
    return wet[(starts[:, None] + np.arange(case.days)) % len(wet)]


def _simulate(case: CleaningCase, washes: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each period, the last of which is never: discounted energy, energy lost, cleanings, discounted cleanings."""
    periods = np.append(np.arange(1, min(case.days, 366)), case.days + 1)
    age = np.zeros((len(washes), len(periods)))
    kept, lost, cleanings, visits = np.zeros((4, len(periods)))
    for day in range(case.days):
        worth = (1 + case.discount_rate) ** (-day / 365)
        due = age >= periods
        age[due] = 0
        loss = case.daily_yield * np.minimum(age * case.rate / 100, case.largest_loss).mean(axis=0)
        kept += worth * (case.daily_yield - loss)
        lost += loss
        cleanings += (share := due.mean(axis=0))
        visits += worth * share
        age = np.where(washes[:, day, None], 0, age + 1)
    return periods, kept, lost, cleanings, visits


def _next_cleaning(case: CleaningCase, washes: np.ndarray, period: int | None) -> dt.date | None:
    """Cleaning pays once today's loss, until the next rain or cleaning would have ended it, outweighs the cost."""
    if period is None and not case.loss_now:
        return None
    reach = period or case.days
    for day in range(case.days):
        loss = min(case.loss_now + day * case.rate / 100, case.largest_loss)
        dry_days = np.cumprod(~washes[:, day : day + reach], axis=1).sum(axis=1).mean()
        pays = loss * dry_days * case.daily_yield * case.price / 1000 > case.cost
        # With a period, waiting until its end pays better still.
        if pays and (period is None or loss >= min(period * case.rate / 100, case.largest_loss) - 1e-12):
            return case.today + dt.timedelta(days=day)
    return None
