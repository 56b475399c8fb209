"""The light and heat that arrays share, prepared once for all of them."""

import numpy as np
import pandas as pd
import pvlib

from .._common import Array, Mask
from ..fleet.checks import Check, run_lengths
from ..fleet.solar_days import Grid, finite_quantile, row_mean, row_quantile, solar_days
from ..performance import cell_temperature_from_air, cell_temperature_from_back
from .settings import Filters

_GRID_HOURS = 5.0
_LEAST_COVERAGE = 0.8
_MODULE_HEATING_K = 10.0  # per kW/m²; open racks show 20 to 30, and air about 5


class Weather:
    """`rows` has times in order as its index, `poa_global`, and perhaps `temp_module`, `temp_air` and `wind_speed`.

    The attributes `light`, `temp_cell`, `usable` and `steady` have the shape of `grid`.
    """

    def __init__(self, rows: pd.DataFrame, filters: Filters) -> None:
        self.checks: list[Check] = []
        light = rows["poa_global"].to_numpy(float)
        self.days = days = solar_days(pd.DatetimeIndex(rows.index), light)
        self.grid = grid = Grid(days, max(_GRID_HOURS, filters.window_hours / 2))
        light = np.where(light < 2 * filters.most_irradiance, light.clip(0), np.nan)
        self.poa_global = self._unstuck("irradiance", light, light > 50, filters.stale_hours)
        self.temp_module, self.temp_cell_rows = self._temperatures(rows, filters)
        self.light, self.temp_cell = grid.of(self.poa_global), grid.of(self.temp_cell_rows)
        self.usable = (
            (self.light > filters.least_irradiance)
            & (self.light < filters.most_irradiance)
            & np.isfinite(self.temp_cell)
        )
        # The sun's own arc must pass, which matters for hourly rows.
        allowed = (filters.largest_change + 0.1 * days.step * (abs(grid.hour) + days.step)) * self.light
        jumps = abs(np.diff(self.light, axis=1, prepend=np.nan, append=np.nan))
        self.steady = ~(np.fmax(jumps[:, 1:], jumps[:, :-1]) > allowed)
        self.insolation = self._insolation()
        self.midday = row_mean(self.light, abs(grid.hour) <= 2)
        self.clear = self._clear_days()

    def _unstuck(self, what: str, values: Array, telling: Mask, hours: float) -> Array:
        runs = run_lengths(values)
        coarse = (telling & (runs > 1)).sum() > 0.2 * telling.sum()  # rounded values repeat by chance
        stale = telling & (runs >= max(4, hours / self.days.step) * (2 if coarse else 1))
        if stale.sum() > 0.5 * telling.sum():  # a stand-in value
            self.checks.append(Check("stale values", f"The {what} hardly ever changes. Check its column.", True))
            return values
        if stale.any():
            self.checks.append(stale_check(what, self.days.dates[np.unique(self.days.day[stale])]))
        return np.where(stale, np.nan, values)

    def _temperatures(self, rows: pd.DataFrame, filters: Filters) -> tuple[Array, Array]:
        light = self.poa_global

        def measured(name: str, what: str, stale_hours: float) -> Array:
            values = rows[name].to_numpy(float)
            values = np.where((values > -60) & (values < 110), values, np.nan)
            return self._unstuck(what, values, light > filters.least_irradiance, stale_hours)

        if "temp_module" in rows:
            module = measured("temp_module", "module temperature", 4 * filters.stale_hours)
            if (heating := self._heating(module)) < _MODULE_HEATING_K:
                text = (
                    f"The module temperature rises by only {heating:.0f} K per kW/m², as air does. "
                    "If it is the air's, name it with `temp_air`; else check that the sensor is on the module."
                )
                self.checks.append(Check("temperature", text, True))
            return module, cell_temperature_from_back(module, light, filters.back_to_cell_k)
        if "temp_air" not in rows:
            text = "There is no temperature, so warm spells look like dust. Give `temp_module` or `temp_air`."
            self.checks.append(Check("temperature", text, True))
            return (unknown := np.full(len(rows), 25.0)), unknown
        air = measured("temp_air", "air temperature", 8 * filters.stale_hours)
        if "wind_speed" in rows and np.isfinite(wind := rows["wind_speed"].to_numpy(float).clip(0)).any():
            module = pvlib.temperature.faiman(light, air, np.where(np.isfinite(wind), wind, finite_quantile(wind)))
            cell, model = cell_temperature_from_back(module, light, filters.back_to_cell_k), "and the wind (Faiman)"
        else:
            cell, model = cell_temperature_from_air(air, light, filters.noct), f"(NOCT {filters.noct:g} °C)"
        text = f"The cell temperature is modelled from air temperature {model}. An error of 3 K is 1 % of power."
        self.checks.append(Check("temperature", text))
        return cell - filters.back_to_cell_k * light / 1000, cell

    def _heating(self, temperature: Array) -> float:
        """K per kW/m², within the usual day."""
        light, heat = self.grid.of(self.poa_global), self.grid.of(temperature)
        both = 1.0 * np.isfinite(light + heat)
        light = light - row_mean(light, both)[:, None]
        spread = row_mean(light**2, both)
        return 1000 * finite_quantile(row_mean(light * heat, both) / np.where(spread > 100**2, spread, np.nan))

    def _insolation(self) -> pd.Series:
        """kWh/m². NaN for a day that lacks much of the daylight of the days about it."""
        days, bright = self.days, abs(self.days.hour) <= 4
        seen = days.series(days.total(np.where(bright & np.isfinite(self.poa_global), 1.0, np.nan)))
        whole = seen >= _LEAST_COVERAGE * seen.rolling(31, center=True, min_periods=1).median()
        return days.series(days.total(self.poa_global) * days.step / 1000).where(whole)

    def _clear_days(self) -> Mask:
        """Smooth about noon, and nearly as bright as the best days of that month."""
        bends = abs(np.diff(self.light, 2, axis=1, prepend=np.nan, append=np.nan)) / self.light.clip(1)
        rough = row_quantile(np.where(abs(self.grid.hour) <= 3, bends, np.nan), 0.8)
        best = pd.Series(self.midday).rolling(31, center=True, min_periods=1).quantile(0.9).to_numpy()
        smooth = rough < 0.025 + 0.1 * self.days.step**2
        return smooth & (self.midday > np.maximum(0.8 * best, 300)) & self.insolation.notna().to_numpy()


def stale_check(what: str, dates: pd.DatetimeIndex) -> Check:
    text = (
        f"The {what} stands still in daylight on {len(dates)} day(s), first on {dates[0]:%Y-%m-%d}, "
        "as from a stuck sensor or logger. Those rows are left out."
    )
    return Check("stale values", text, days=len(dates))
