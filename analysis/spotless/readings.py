"""What the estimate takes: simultaneous readings of like modules in one plane, and what was done to them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.analysis import CLEANING_RAIN_MM
from .._common import Array
from .evidence import Mask

LOGGED_WASH_U = 0.0004
"""The standard uncertainty of the loss that is left on a module that was just washed."""
CLEAN_DAY_U = 0.0015
"""The same on a day that is only said, or seen, to be clean."""


class Wash(NamedTuple):
    time: float
    """Seconds since 1970."""
    module: int
    """Its column."""
    u: float = LOGGED_WASH_U
    dry: bool = False
    is_logged_wash: bool = True
    """False for a day on which the module is only said to have been clean."""


def clean_day(noon: float, module: int) -> Wash:
    """A day on which the module is said to have been clean."""
    return Wash(noon, module, CLEAN_DAY_U, is_logged_wash=False)


@dataclass
class Slots:
    """The moments at which the modules were measured, in order of time. Tables have a column for each module."""

    time: Array
    """Seconds since 1970."""
    day: NDArray[np.intp]
    """The place of each slot's day in the calendar."""
    light: Array
    """W/m², roughly: it only selects and weights the slots."""
    irradiance: Array
    """What a pyranometer says that spotless glass would pass, on any scale. NaN where there is none."""
    aoi: Array
    """The angle of incidence in degrees, or NaN."""
    beam_share: Array
    """The share of the light that comes straight from the sun, or NaN."""
    temperature_factor: Array
    """The modules' power over that at 25 °C. With the light, it gives the energy by which a day is weighted."""
    p_mp: Array
    """Maximum power at 25 °C. NaN where a module has no sound reading."""
    i_sc: Array
    """Short-circuit current at 25 °C, likewise."""


@dataclass
class ModuleSet:
    """Modules that would give the same output, up to a factor, if all were spotless."""

    names: list[str]
    is_reference: Mask
    """For each module, whether it is cleaned regularly."""
    slots: Slots
    days: pd.DataFrame
    """By date, with none missing: `noon` in seconds since 1970, and `rain` in mm, or NaN without a gauge."""
    washes: list[Wash] = field(default_factory=list)
    rewirings: list[tuple[float, int]] = field(default_factory=list)
    """The time and the module of each change of load or thermometer."""
    pyranometer_changes: list[float] = field(default_factory=list)
    matched: bool = False
    """Whether that factor is known to be 1."""
    is_transposed: bool = False
    """Whether the irradiance was measured in another plane."""
    cleaning_rain_mm: float = CLEANING_RAIN_MM
    heavy_rain_mm: float = 10.0
    ageing_u: float = 0.003
    """The standard deviation of a module's ageing among its like, as a fraction a year."""
