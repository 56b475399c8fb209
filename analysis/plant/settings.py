"""The settings of a plant's analysis: which columns of its file hold what, and each method's constants."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...config.errors import InputError
from .._common import check_method
from ..fleet.settings import Constants, FileSettings, check_coefficient

METHODS = ("default", "skomedal", "deceglie", "urrejola")


@dataclass(frozen=True, kw_only=True)
class Filters(Constants):
    """The constants of the default daily index and of the data checks.

    Parameters
    ----------
    window_hours : float, default 6
        The width of the window about solar noon [h].
    least_irradiance, most_irradiance : float, default 300 and 1400
        The irradiance of a usable row [W/m²].
    largest_change : float, default 0.15
        Of the irradiance from one row to the next [fraction].
    least_hours : float, default 1
        Of usable rows in a day [h].
    largest_error : float, default 4
        A day's standard error, over that of the usual day. A day with more is left out.
    stale_hours : float, default 1
        Power or irradiance that stands still for this long is stale [h]. Temperatures may for longer.
    plateau_band : float, default 0.015
        Power within this fraction of the day's highest is level, as under clipping.
    clock_minutes : float, default 25
        A smaller shift of a clock is not reported [min].
    sensor_step : float, default 0.015
        The least step in the index that is examined for a wiped pyranometer [fraction].
    sensor_drift : float, default 0.015
        The least drift of the pyranometer that is reported [fraction/year].
    back_to_cell_k : float, default 3
        How much warmer the cells are than the module's back at 1000 W/m² [K].
    noct : float, default 45
        The nominal operating cell temperature [°C], used if only the air's is known.
    albedo : float, default 0.2
        The reflectance of the ground [fraction], used with horizontal irradiance.
    """

    window_hours: float = 6.0
    least_irradiance: float = 300.0
    most_irradiance: float = 1400.0
    largest_change: float = 0.15
    least_hours: float = 1.0
    largest_error: float = 4.0
    stale_hours: float = 1.0
    plateau_band: float = 0.015
    clock_minutes: float = 25.0
    sensor_step: float = 0.015
    sensor_drift: float = 0.015
    back_to_cell_k: float = 3.0
    noct: float = 45.0
    albedo: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Skomedal(Constants):
    """The constants of the method of [1]_, which works on a corrected performance ratio (CPR).

    Parameters
    ----------
    window_hours : float, default 4
        The width of the window about solar noon [h].
    least_cpr, most_cpr : float, default 0.5 and 1.3
        The limits of a day's CPR, over its median. The study takes both from its data.
    outlier_sigmas : float, default 1
        A day that jumps and comes back by more standard deviations of the noise is dropped.
    clean_percentile : float, default 95
        The percentile of the CPR that counts as clean.
    window_days : int, default 8
        Of the running median [days].
    factor, iqr_weight : float, default 0.8 and 1
        A cleaning lifts that median by over factor × (Q3 + iqr_weight × IQR) of its absolute daily changes. The study's
        factor is 0.8 at two sites and 0.7 at the third.

    References
    ----------
    .. [1] Å. Skomedal, H. Haug and E. S. Marstein, "Endogenous soiling rate determination and detection of cleaning
       events in utility-scale PV plants", IEEE Journal of Photovoltaics 9(3), 2019.
    """

    window_hours: float = 4.0
    least_cpr: float = 0.5
    most_cpr: float = 1.3
    outlier_sigmas: float = 1.0
    clean_percentile: float = 95.0
    window_days: int = 8
    factor: float = 0.8
    iqr_weight: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.clean_percentile > 100:
            raise InputError(f"clean_percentile is {self.clean_percentile:g}. Give 100 at most.")


@dataclass(frozen=True, kw_only=True)
class Urrejola(Constants):
    """The constants of the method of [1]_.

    Parameters
    ----------
    rain_mm : float, default 0.3
        More rain in a day ends an interval [mm].
    least_days : int, default 5
        A shorter interval gives no decay [days].
    most_pr : float, default 1
        Days with a higher performance ratio are left out, if the rating is known [fraction].

    References
    ----------
    .. [1] E. Urrejola et al., "Effect of soiling and sunlight exposure on the performance ratio of photovoltaic
       technologies in Santiago, Chile", Energy Conversion and Management 114, pp. 338-347, 2016.
    """

    rain_mm: float = 0.3
    least_days: int = 5
    most_pr: float = 1.0


@dataclass(frozen=True, kw_only=True)
class PlantSettings(FileSettings):
    """What a production file holds, and how to analyse it.

    Columns are given by name, or by a pattern with * and ?. One that is not named is used if it is the only one of its
    kind. Weather columns are one for all arrays, or one for each in the same order.

    Parameters
    ----------
    method : {"default", "skomedal", "deceglie", "urrejola"}
        The estimator.
    power : sequence of str
        One column for each array, in any unit.
    index : bool, default False
        Instead, the file has one daily performance index for each array.
    string_currents : sequence of str
        Instead, the currents of the strings of one array.
    voltage : str, optional
        The voltage of those strings.
    irradiance : sequence of str
        Irradiance in the plane of the modules.
    ghi, dni, dhi : str, optional
        Instead, global horizontal irradiance, and perhaps direct normal or diffuse horizontal.
    temp_module, temp_air : sequence of str
        The temperature of the modules' back, or else of the air.
    wind_speed : str, optional
        Used with the air's temperature.
    insolation : str, optional
        Daily insolation, to weight an `index` by.
    soiling_ratio : str, optional
        A soiling station's ratio, to correlate with the corrected performance ratio.
    added_back : sequence of str
        Known losses in the unit of the power, such as curtailment. They are shared out evenly among the arrays.
    gamma_pdc : float, optional
        The temperature coefficient of power [1/K]. Estimated if it is not given.
    p_stc : float, optional
        Each array's rating [W].
    latitude, longitude : float, optional
        [degrees north and east].
    tilt, azimuth : float, optional
        Of the modules [degrees; azimuth east of north], for horizontal irradiance. By default the tilt is estimated and
        the modules face the equator.
    align_clocks : bool, default False
        Shift the power where its clock differs from the irradiance's.
    rain_column : str, optional
        The column of rain.
    cleaning_log : path-like, optional
        A table of dates, and perhaps of what was cleaned.
    events : Events
        The constants for rain and logged cleanings.
    filters : Filters
        The constants of the default daily index and of the data checks.
    skomedal, deceglie : Skomedal
        The constants of those two methods, which differ in nothing else.
    urrejola : Urrejola
        The constants of that method.

    Raises
    ------
    InputError
        If a value is out of range, or two settings exclude each other.

    Examples
    --------
    >>> PlantSettings(power="inv*", irradiance="poa", gamma_pdc=-0.004).power
    ('inv*',)
    """

    power: Sequence[str] = ()
    index: bool = False
    string_currents: Sequence[str] = ()
    voltage: str | None = None
    irradiance: Sequence[str] = ()
    ghi: str | None = None
    dni: str | None = None
    dhi: str | None = None
    temp_module: Sequence[str] = ()
    temp_air: Sequence[str] = ()
    wind_speed: str | None = None
    insolation: str | None = None
    soiling_ratio: str | None = None
    added_back: Sequence[str] = ()
    gamma_pdc: float | None = None
    p_stc: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    tilt: float | None = None
    azimuth: float | None = None
    align_clocks: bool = False
    filters: Filters = field(default_factory=Filters)
    skomedal: Skomedal = field(default_factory=Skomedal)
    deceglie: Skomedal = field(default_factory=lambda: Skomedal(window_days=14, factor=1.0, iqr_weight=1.5))
    urrejola: Urrejola = field(default_factory=Urrejola)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method, *METHODS[1:])
        check_coefficient(self.gamma_pdc, "`gamma_pdc`", -0.01, 0, "-0.004 for -0.4 %/K")
        for setting, value, low, high in (
            ("`latitude`", self.latitude, -90, 90),
            ("`longitude`", self.longitude, -180, 180),
            ("`tilt`", self.tilt, 0, 90),
            ("`azimuth`", self.azimuth, 0, 360),
            ("`p_stc`", self.p_stc, 0.001, 1e11),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"{setting} is {value:g}. Give a value from {low:g} to {high:g}.")
        if self.index and (self.irradiance or self.ghi or self.string_currents):
            raise InputError("`index` takes a finished daily index. Leave it out to compute one from power and light.")
        if bool(self.string_currents) != bool(self.voltage) or (self.string_currents and self.power):
            raise InputError("give either `power`, or `string_currents` together with `voltage`.")
        if self.irradiance and self.ghi:
            raise InputError("give either `irradiance`, in the plane of the modules, or `ghi`.")
