"""Calibrations and exclusions, which the analysis applies to the raw readings."""

import numpy as np

from ...acquisition.logbook import Calibrated, calibrations
from ...acquisition.store.contents import Contents
from ...config.schema import Config
from ..arrays import Array


class Adjustments:
    def __init__(self, config: Config, contents: Contents) -> None:
        self.calibrations = calibrations(config, contents)
        self._exclusions = contents.of_kind("exclusion")

    def calibrated(
        self, values: Array, times: Array, instrument: str | None, quantity: str, channel: object = None
    ) -> Array:
        """Each row by the latest calibration before it. `values` has one row for each time."""
        result = values
        for entry in self._matching(instrument, quantity, channel):
            holds = (times >= entry.time).reshape(-1, *[1] * (values.ndim - 1))
            result = np.where(holds, entry.gain * values + entry.offset, result)
        return result

    def excluded(self, times: Array, name: str | None, among: str) -> np.ndarray:
        """`among` is "modules" or "instruments"."""
        mask = np.zeros(len(times), bool)
        for entry in self._exclusions:
            if name in entry.details[among]:
                mask |= (times >= entry.time) & (times < entry.details["until"])
        return mask

    def trusted(
        self, values: Array, times: Array, instrument: str | None, quantity: str, channel: object = None
    ) -> Array:
        """Calibrated, and NaN while the instrument is excluded."""
        values = self.calibrated(values, times, instrument, quantity, channel)
        return np.where(self.excluded(times, instrument, "instruments"), np.nan, values)

    def _matching(self, instrument: str | None, quantity: str, channel: object) -> list[Calibrated]:
        return [
            entry
            for entry in self.calibrations
            if (entry.instrument, entry.quantity) == (instrument, quantity) and entry.channel in (None, channel)
        ]
