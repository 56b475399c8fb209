"""What the analysis applies to the raw readings: the config of their time, calibrations and exclusions."""

import numpy as np

from ...acquisition.calibrations import calibrations
from ...acquisition.history import Period, config_periods, for_all_time, periods_of_module, with_former_modules
from ...acquisition.store.contents import Contents
from ...config.schema import Config
from .._common import Array


class Adjustments:
    """A campaign's configs, calibrations and exclusions, each with the time for which it holds.

    `override` takes the place of the recorded configs, for all time. All times are seconds since 1970.
    """

    def __init__(self, contents: Contents, override: Config | None = None) -> None:
        self.config = override or with_former_modules(contents)
        """The latest, with every module that was measured."""
        periods = for_all_time(override) if override else config_periods(contents)
        self.periods = [*periods[:-1], periods[-1]._replace(config=self.config)]
        self.calibrations = calibrations(self.periods, contents)
        self._exclusions = contents.of_kind("exclusion")

    def periods_of(self, module: str) -> list[Period]:
        """The configs that describe this module, each with the time for which it counts."""
        return periods_of_module(self.periods, module)

    def calibrated(
        self, values: Array, times: Array, instrument: str | None, quantity: str, channel: int | str | None = None
    ) -> Array:
        """Each row by the latest calibration that held for it. `values` has one row for each time."""
        result = values
        for entry in self.calibrations:
            if (entry.instrument, entry.quantity) == (instrument, quantity) and entry.is_for_input(channel):
                holds = (times >= entry.time) & (times < entry.until)
                if values.ndim == 2:  # a sweep's points
                    holds = holds[:, np.newaxis]
                result = np.where(holds, entry.gain * values + entry.offset, result)
        return result

    def excluded(self, times: Array, name: str | None, among: str) -> np.ndarray:
        """Whether a logged exclusion of `name` covers each time. `among` is "modules" or "instruments"."""
        mask = np.zeros(len(times), bool)
        for entry in self._exclusions:
            if name in entry.details[among]:
                mask |= (times >= entry.time) & (times < entry.details["until"])
        return mask

    def excluded_sweeps(self, times: Array, module: str) -> np.ndarray:
        """By the module's own exclusions, or those of the load that it was on."""
        mask = self.excluded(times, module, "modules")
        for period in self.periods_of(module):
            mask |= period.covers(times) & self.excluded(times, period.config.modules[module].load, "instruments")
        return mask

    def trusted(
        self, values: Array, times: Array, instrument: str | None, quantity: str, channel: int | str | None = None
    ) -> Array:
        """Calibrated, and NaN while the instrument is excluded."""
        values = self.calibrated(values, times, instrument, quantity, channel)
        return np.where(self.excluded(times, instrument, "instruments"), np.nan, values)
