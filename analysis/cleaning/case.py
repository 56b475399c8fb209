"""The inputs of a cleaning plan, with their limits."""

import datetime as dt
from dataclasses import dataclass, field
from numbers import Real

from ...config.analysis import CLEANING_RAIN_MM
from ...config.errors import InputError
from .._common import check_method

HIGHEST_RATE = 20
"""In %/day."""

_DEFAULT_HORIZON_DAYS = {"default": 730, "urrejola": 90}
_SHORTEST_HORIZON_DAYS = 2
_LONGEST_HORIZON_DAYS = 3660
_LIMITS_AND_UNITS = {
    "rate": (HIGHEST_RATE, "%/day"),
    "rate_u": (HIGHEST_RATE, "a number"),
    "price": (1e9, "a number"),
    "cost": (1e9, "a number"),
    "daily_yield": (24, "kWh per kWp and day"),
    "loss_now": (1, "a fraction"),
    "discount_rate": (1, "a fraction"),
    "cleaning_rain_mm": (1000, "a number"),
    "largest_loss": (1, "a fraction"),
}


@dataclass(frozen=True, kw_only=True)
class CleaningCase:
    """A site's dust and prices. Money is in any one currency.

    Parameters
    ----------
    rate : float
        The soiling rate [%/day], positive for a loss.
    price : float
        What a MWh is worth.
    cost : float
        What one cleaning costs for each kWp.
    daily_yield : float
        The yield of clean modules [kWh/kWp a day].
    rate_u : float, default 0
        The standard uncertainty of `rate` [%/day].
    loss_now : float, default 0
        The loss on the day `today` [fraction]. It moves only the date of the next cleaning.
    today : datetime.date, optional
        The first day of the plan. By default the computer's date.
    horizon_days : int, optional
        The days to plan for, from 2 to 3660. By default 730, or one season of 90 with the method "urrejola".
    discount_rate : float, default 0.1
        [fraction a year]
    cleaning_rain_mm : float, default 3.5
        The rain in one day that cleans the modules [mm].
    largest_loss : float, default 0.5
        Where the loss stops growing [fraction].
    method : {"default", "urrejola"}
        "urrejola" is the case of Urrejola et al. (2016), which knows no rain.

    Raises
    ------
    InputError
        If a value is negative, or too large for its unit.
    """

    rate: float
    price: float
    cost: float
    daily_yield: float
    rate_u: float = 0.0
    loss_now: float = 0.0
    today: dt.date = field(default_factory=dt.date.today)
    horizon_days: int | None = None
    discount_rate: float = 0.1
    cleaning_rain_mm: float = CLEANING_RAIN_MM
    largest_loss: float = 0.5
    method: str = "default"

    def __post_init__(self) -> None:
        check_method(self.method, "urrejola")
        for name, (limit, unit) in _LIMITS_AND_UNITS.items():
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= float(value) <= limit:
                raise InputError(f"The {name.replace('_', ' ')} must be from 0 to {limit:g} ({unit}).")
        if not isinstance(self.days, Real) or not _SHORTEST_HORIZON_DAYS <= self.days <= _LONGEST_HORIZON_DAYS:
            raise InputError(f"The horizon must be from {_SHORTEST_HORIZON_DAYS} to {_LONGEST_HORIZON_DAYS} days.")

    @property
    def days(self) -> int:
        """The horizon: `horizon_days`, or else the method's default."""
        return _DEFAULT_HORIZON_DAYS[self.method] if self.horizon_days is None else self.horizon_days
