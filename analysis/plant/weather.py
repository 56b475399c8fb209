"""A plant's irradiance and temperature, cleaned of faults and prepared once for all the arrays that share them."""

import numpy as np
import pandas as pd
import pvlib

from .._common import Array, Mask
from ..fleet.checks import Check, run_lengths
from ..fleet.solar_days import Grid, finite_quantile, row_mean, row_quantile, solar_days
from ..performance import cell_temperature_from_air, cell_temperature_from_back
from .settings import Filters

MONTH_DAYS = 31
"""The window in which a day is compared with its neighbours."""
LEAST_MIDDAY_IRRADIANCE = 300  # W/m², of a bright day
LEAST_STALE_ROWS = 4

# Hours from solar noon.
_GRID_HOURS = 5.0
_COVERAGE_HOURS = 4
_SMOOTHNESS_HOURS = 3
_MIDDAY_HOURS = 2

_DAYLIGHT = 50  # W/m²
_LEAST_COVERAGE = 0.8  # of the usual number of rows, for a day's insolation
_SUN_CURVATURE = 0.1  # per hour²: about how fast clear-sky irradiance bends, as a share of itself

# Stale values. Temperatures change more slowly than light, so they may stand still for longer.
_MODULE_STALE_FACTOR = 4
_AIR_STALE_FACTOR = 8
_COARSE_REPEAT_SHARE = 0.2  # with more repeats the values are rounded, and a run must be twice as long
_CONSTANT_SHARE = 0.5  # with more stale rows the column is a stand-in value

_POSSIBLE_TEMPERATURE = (-60, 110)  # °C
_LEAST_MODULE_HEATING = 10.0  # K per kW/m²; open racks show 20 to 30, and air about 5
_LEAST_IRRADIANCE_SD = 100  # W/m², within a day that is to show the heating

# Clear days.
_ROUGHNESS_QUANTILE = 0.8
_MOST_ROUGHNESS = 0.025
_BEST_DAYS_QUANTILE = 0.9
_LEAST_CLEAR_SHARE = 0.8  # of the best days' midday irradiance


class Weather:
    """`rows` has times in order as its index, `poa_global`, and perhaps `temp_module`, `temp_air` and `wind_speed`.

    Attributes
    ----------
    days, grid
        The solar day of each row, and the rows about noon as a table with one row for each day.
    poa_global, temp_module, temp_cell
        For each of the given rows [W/m², °C]. NaN where stale or impossible.
    grid_irradiance, grid_temp_cell, usable, steady
        On the grid: the same values, where both can be used, and where the irradiance does not jump.
    insolation, midday_irradiance, is_clear
        For each day [kWh/m², W/m²].
    checks
        What was found and assumed.
    """

    def __init__(self, rows: pd.DataFrame, filters: Filters) -> None:
        self.checks: list[Check] = []
        irradiance = rows["poa_global"].to_numpy(float)
        self.days = solar_days(pd.DatetimeIndex(rows.index), irradiance)
        self.grid = Grid(self.days, max(_GRID_HOURS, filters.window_hours / 2))
        irradiance = np.where(irradiance < 2 * filters.most_irradiance, irradiance.clip(0), np.nan)
        self.poa_global = self._without_stale("irradiance", irradiance, irradiance > _DAYLIGHT, filters.stale_hours)
        self.temp_module, self.temp_cell = self._temperatures(rows, filters)

        self.grid_irradiance = self.grid.of(self.poa_global)
        self.grid_temp_cell = self.grid.of(self.temp_cell)
        self.usable = (
            (self.grid_irradiance > filters.least_irradiance)
            & (self.grid_irradiance < filters.most_irradiance)
            & np.isfinite(self.grid_temp_cell)
        )
        self.steady = self._steady_rows(filters.largest_change)
        self.insolation = self._insolation()
        self.midday_irradiance = row_mean(self.grid_irradiance, abs(self.grid.hour) <= _MIDDAY_HOURS)
        self.is_clear = self._clear_days()

    def _without_stale(self, quantity: str, values: Array, in_daylight: Mask, stale_hours: float) -> Array:
        """`values` with NaN where they stand still in daylight for `stale_hours`."""
        runs = run_lengths(values)
        least_rows = max(LEAST_STALE_ROWS, stale_hours / self.days.step)
        if (in_daylight & (runs > 1)).sum() > _COARSE_REPEAT_SHARE * in_daylight.sum():
            least_rows *= 2
        stale = in_daylight & (runs >= least_rows)
        if stale.sum() > _CONSTANT_SHARE * in_daylight.sum():
            text = f"The {quantity} hardly ever changes. Check its column."
            self.checks.append(Check("stale values", text, serious=True))
            return values
        if stale.any():
            self.checks.append(stale_check(quantity, self.days.dates[np.unique(self.days.day[stale])]))
        return np.where(stale, np.nan, values)

    def _temperatures(self, rows: pd.DataFrame, filters: Filters) -> tuple[Array, Array]:
        """Of the module's back and of its cells: measured, or else modelled from the air's, or else 25 °C."""
        irradiance = self.poa_global

        def measured(column: str, quantity: str, stale_factor: float) -> Array:
            values = rows[column].to_numpy(float)
            values = np.where((values > _POSSIBLE_TEMPERATURE[0]) & (values < _POSSIBLE_TEMPERATURE[1]), values, np.nan)
            is_bright = irradiance > filters.least_irradiance
            return self._without_stale(quantity, values, is_bright, stale_factor * filters.stale_hours)

        if "temp_module" in rows:
            temp_module = measured("temp_module", "module temperature", _MODULE_STALE_FACTOR)
            heating = self._heating(temp_module)
            if heating < _LEAST_MODULE_HEATING:
                text = (
                    f"The module temperature rises by only {heating:.0f} K per kW/m², as air does. "
                    "If it is the air's, name it with `temp_air`; else check that the sensor is on the module."
                )
                self.checks.append(Check("temperature", text, serious=True))
            return temp_module, cell_temperature_from_back(temp_module, irradiance, filters.back_to_cell_k)
        if "temp_air" not in rows:
            text = "There is no temperature, so warm spells look like dust. Give `temp_module` or `temp_air`."
            self.checks.append(Check("temperature", text, serious=True))
            assumed = np.full(len(rows), 25.0)
            return assumed, assumed

        temp_air = measured("temp_air", "air temperature", _AIR_STALE_FACTOR)
        wind = rows["wind_speed"].to_numpy(float).clip(0) if "wind_speed" in rows else np.array([])
        if np.isfinite(wind).any():
            wind = np.where(np.isfinite(wind), wind, finite_quantile(wind))
            temp_module = pvlib.temperature.faiman(irradiance, temp_air, wind)
            temp_cell = cell_temperature_from_back(temp_module, irradiance, filters.back_to_cell_k)
            model = "and the wind (Faiman)"
        else:
            temp_cell = cell_temperature_from_air(temp_air, irradiance, filters.noct)
            model = f"(NOCT {filters.noct:g} °C)"
        text = f"The cell temperature is modelled from air temperature {model}. An error of 3 K is 1 % of power."
        self.checks.append(Check("temperature", text))
        return temp_cell - filters.back_to_cell_k * irradiance / 1000, temp_cell

    def _heating(self, temperature: Array) -> float:
        """The median over the days of the slope of temperature against irradiance, in K per kW/m²."""
        irradiance, temperature = self.grid.of(self.poa_global), self.grid.of(temperature)
        weights = np.isfinite(irradiance + temperature).astype(float)
        deviations = irradiance - row_mean(irradiance, weights)[:, None]
        variance = row_mean(deviations**2, weights)
        covariance = row_mean(deviations * temperature, weights)
        return 1000 * finite_quantile(covariance / np.where(variance > _LEAST_IRRADIANCE_SD**2, variance, np.nan))

    def _steady_rows(self, largest_change: float) -> Mask:
        """Where the irradiance is near that of both neighbours, allowing for the sun's own rise and fall."""
        step = self.days.step
        allowed = (largest_change + _SUN_CURVATURE * step * (abs(self.grid.hour) + step)) * self.grid_irradiance
        jumps = abs(np.diff(self.grid_irradiance, axis=1, prepend=np.nan, append=np.nan))
        return ~(np.fmax(jumps[:, 1:], jumps[:, :-1]) > allowed)

    def _insolation(self) -> pd.Series:
        """kWh/m². NaN for a day that lacks much of the daylight of the days about it."""
        days = self.days
        is_counted = (abs(days.hour) <= _COVERAGE_HOURS) & np.isfinite(self.poa_global)
        row_counts = days.series(days.total(np.where(is_counted, 1.0, np.nan)))
        is_whole = row_counts >= _LEAST_COVERAGE * row_counts.rolling(MONTH_DAYS, center=True, min_periods=1).median()
        return days.series(days.total(self.poa_global) * days.step / 1000).where(is_whole)

    def _clear_days(self) -> Mask:
        """Smooth about noon, and nearly as bright as the best days of that month."""
        second_differences = np.diff(self.grid_irradiance, 2, axis=1, prepend=np.nan, append=np.nan)
        curvature = abs(second_differences) / self.grid_irradiance.clip(1)
        near_noon = abs(self.grid.hour) <= _SMOOTHNESS_HOURS
        roughness = row_quantile(np.where(near_noon, curvature, np.nan), _ROUGHNESS_QUANTILE)
        is_smooth = roughness < _MOST_ROUGHNESS + _SUN_CURVATURE * self.days.step**2
        month = pd.Series(self.midday_irradiance).rolling(MONTH_DAYS, center=True, min_periods=1)
        best = month.quantile(_BEST_DAYS_QUANTILE).to_numpy()
        is_bright = self.midday_irradiance > np.maximum(_LEAST_CLEAR_SHARE * best, LEAST_MIDDAY_IRRADIANCE)
        return is_smooth & is_bright & self.insolation.notna().to_numpy()


def stale_check(quantity: str, dates: pd.DatetimeIndex) -> Check:
    """The check for a quantity that stood still on these dates."""
    text = (
        f"The {quantity} stands still in daylight on {len(dates)} day(s), first on {dates[0]:%Y-%m-%d}, "
        "as from a stuck sensor or logger. Those rows are left out."
    )
    return Check("stale values", text, days=len(dates))
