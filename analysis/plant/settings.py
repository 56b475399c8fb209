"""What a production export holds, and each method's constants."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...config.errors import InputError
from .._common import check_method
from ..fleet.settings import Constants, FileSettings, check_coefficient

METHODS = ("default", "skomedal", "deceglie", "urrejola")


@dataclass(frozen=True, kw_only=True)
class Filters(Constants):
    """For the default daily index and the data checks."""

    window_hours: float = 6.0
    """About solar noon."""
    least_irradiance: float = 300.0
    most_irradiance: float = 1400.0
    largest_change: float = 0.15
    """Of the irradiance from one row to the next, as a fraction."""
    least_hours: float = 1.0
    """Of usable rows in a day."""
    largest_error: float = 4.0
    """A day's standard error, over that of the usual day."""
    stale_hours: float = 1.0
    plateau_band: float = 0.015
    """Power within this fraction of the day's highest is level."""
    clock_minutes: float = 25.0
    """A smaller shift is not reported."""
    sensor_step: float = 0.015
    """The least step in the index that is examined for a wiped pyranometer."""
    sensor_drift: float = 0.015
    """A year."""
    back_to_cell_k: float = 3.0
    noct: float = 45.0
    albedo: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Skomedal(Constants):
    """Skomedal, Haug and Marstein (2019)."""

    window_hours: float = 4.0
    least_cpr: float = 0.5
    """Over the median. The study takes both limits from its data."""
    most_cpr: float = 1.3
    outlier_sigmas: float = 1.0
    clean_percentile: float = 95.0
    window_days: int = 8
    factor: float = 0.8
    """The study's a: 0.8 at two sites and 0.7 at the third."""
    iqr_weight: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.clean_percentile > 100:
            raise InputError(f"clean_percentile is {self.clean_percentile:g}. Give 100 at most.")


@dataclass(frozen=True, kw_only=True)
class Urrejola(Constants):
    """Urrejola et al. (2016)."""

    rain_mm: float = 0.3
    """More rain in a day ends an interval."""
    least_days: int = 5
    """A shorter interval gives no decay."""
    most_pr: float = 1.0
    """Higher days are left out, if the rating is known."""


@dataclass(frozen=True, kw_only=True)
class PlantSettings(FileSettings):
    """A column that is not named is used if it is the only one of its kind.

    Weather columns are one for all arrays, or one for each in the same order.
    """

    power: Sequence[str] = ()
    """One column for each array, in any unit."""
    index: bool = False
    """Instead, the file has one daily performance index for each array."""
    string_currents: Sequence[str] = ()
    """Instead, the strings of one array, with its `voltage`."""
    voltage: str | None = None
    irradiance: Sequence[str] = ()
    """In the plane of the modules."""
    ghi: str | None = None
    dni: str | None = None
    dhi: str | None = None
    temp_module: Sequence[str] = ()
    temp_air: Sequence[str] = ()
    wind_speed: str | None = None
    insolation: str | None = None
    """Daily, to weight an `index` by."""
    soiling_ratio: str | None = None
    """A station's, to correlate with the corrected PR."""
    added_back: Sequence[str] = ()
    """Known losses in the unit of the power, such as curtailment. They are shared out evenly among the arrays."""
    gamma_pdc: float | None = None
    """A fraction per K. Estimated if it is not given."""
    p_stc: float | None = None
    """Each array's rating in W."""
    latitude: float | None = None
    longitude: float | None = None
    tilt: float | None = None
    """For horizontal irradiance. Estimated if it is not given."""
    azimuth: float | None = None
    """Degrees east of north. By default the modules face the equator."""
    align_clocks: bool = False
    """Shift the power where its clock differs from the irradiance's."""
    filters: Filters = field(default_factory=Filters)
    skomedal: Skomedal = field(default_factory=Skomedal)
    deceglie: Skomedal = field(default_factory=lambda: Skomedal(window_days=14, factor=1.0, iqr_weight=1.5))
    urrejola: Urrejola = field(default_factory=Urrejola)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method, *METHODS[1:])
        check_coefficient(self.gamma_pdc, "`gamma_pdc`", -0.01, 0, "-0.004 for -0.4 %/K")
        for flag, value, low, high in (
            ("`latitude`", self.latitude, -90, 90),
            ("`longitude`", self.longitude, -180, 180),
            ("`tilt`", self.tilt, 0, 90),
            ("`azimuth`", self.azimuth, 0, 360),
            ("`p_stc`", self.p_stc, 0.001, 1e11),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"{flag} is {value:g}. Give a value from {low:g} to {high:g}.")
        if self.index and (self.irradiance or self.ghi or self.string_currents):
            raise InputError("`index` takes a finished daily index. Leave it out to compute one from power and light.")
        if bool(self.string_currents) != bool(self.voltage) or (self.string_currents and self.power):
            raise InputError("give either `power`, or `string_currents` together with `voltage`.")
        if self.irradiance and self.ghi:
            raise InputError("give either `irradiance`, in the plane of the modules, or `ghi`.")
