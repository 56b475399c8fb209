"""The [analysis] table."""

import datetime as dt
from typing import Literal, Self

from pydantic import Field, model_validator

from .section import Section

CLEANING_RAIN_MM = 3.5
"""The default for the rain in one day that cleans the modules, in mm (Løkkeberg 2022)."""


class AnalysisSettings(Section):
    method: Literal["default", "ogaard"] = "default"
    """Either "default", or "ogaard" for the method as Øgaard (2016) published it."""
    reference_day: dt.date | None = None
    """A day on which every module was clean, best a clear one. It is not needed if a wash of all is logged."""
    noon_window_minutes: float = Field(default=120, ge=10, le=720)
    """The default method's midday: this many minutes, centred on solar noon."""
    clock_window: tuple[dt.time, dt.time] = (dt.time(12, 0), dt.time(12, 50))
    """The "ogaard" method's midday, in site time, ends included: ["12:00", "12:50"]."""
    clear_std_limit: float = Field(default=11, gt=0)
    """A day is clear if midday irradiance scatters by less than this, in W/m²."""
    min_irradiance: float = Field(default=400, ge=0)
    """The default method calls no dimmer midday clear, in W/m²."""
    fit_model: Literal["two-diode", "one-diode"] = "two-diode"
    """The model fitted to each sweep."""
    use_stepped: bool | None = None
    """Whether stepped curves count. By default they do when the step lasts through the day, as that of dirt does."""
    ageing_u: float = Field(default=0.3, ge=0, le=5)
    """The standard deviation of ageing among like modules, in %/year. Washes of all modules replace this guess."""
    cell_temperature: Literal["auto", "back", "noct", "voc"] = "auto"
    """From the "back" sensor, the sweep's "voc" or the "noct" model. "auto" takes the first that there is."""
    back_to_cell_k: float = Field(default=3, ge=0, le=20)
    """How much warmer the cell is than the back at 1000 W/m², in K."""
    temperature_u_k: float = Field(default=0.5, ge=0)
    """Uncertainty of a module's temperature, in K."""
    irradiance_u: float = Field(default=0.015, ge=0, le=0.5)
    """Standard uncertainty of irradiance, as a fraction."""
    cleaning_rain_mm: float = Field(default=CLEANING_RAIN_MM, gt=0)
    """A day's rain from which its cleaning effect is tested, in mm."""
    heavy_rain_mm: float = Field(default=10, gt=0)
    """A day's rain after which modules may be taken as clean if no wash of them is logged, in mm."""
    comparison_days: int = Field(default=7, ge=1, le=60)
    """How far from a rain or a cleaning to look for clear days."""
    efficiency_min_irradiance: float = Field(default=800, ge=0)
    """The line of efficiency against irradiance is fitted above this, in W/m²."""
    significance: float = Field(default=0.05, gt=0, lt=1)
    """A difference is significant when its p-value is below this."""
    clock_offsets_s: dict[str, float] = {}
    """Seconds to add to the times of an instrument or an imported column, by name, where it keeps its own clock."""

    @model_validator(mode="after")
    def _window_runs_forward(self) -> Self:
        if any(end.tzinfo for end in self.clock_window) or self.clock_window[0] >= self.clock_window[1]:
            raise ValueError('clock_window needs a start and a later end in site time, such as ["12:00", "12:50"].')
        return self
