"""The settings of a soiling station's analysis: which columns of its file hold what, and each method's constants."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...config.errors import InputError
from .._common import check_method
from ..fleet.settings import Constants, FileSettings, check_coefficient

METHODS = ("default", "lokkeberg")


@dataclass(frozen=True, kw_only=True)
class Pair(Constants):
    """The constants that pick the rows for a day's soiling ratio.

    For a soiled and a clean module, the default method uses the whole day unless these are changed.

    Parameters
    ----------
    window_hours : float, default 6
        The width of the window about solar noon [h].
    least_light : float, default 0.2
        The least light of a row, as a fraction of that of the brightest rows.
    """

    window_hours: float = 6.0
    least_light: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Lokkeberg(Constants):
    """The constants of the method of [1]_, which works on the soiling index SI = 100 × (1 - soiling ratio).

    Parameters
    ----------
    iqr_weight : float, default 1.72
        A day this many interquartile ranges beyond the quartiles is an outlier.
    outlier_days : int, default 15
        The rolling window of the second outlier filter [days], which the study does not state.
    mean_days : int, default 7
        The window of the running mean [days].
    most_missing : float, default 300 / 812
        With a larger fraction of its days missing, a station has insufficient data.
    least_mean : float, default 0.8
        A mean SI nearer to zero is too small to tell its sign [%].
    extremum_days : int, default 15
        The window of a local extremum in the automatic method [days].
    least_days : int, default 7
        The shortest automatic interval [days].
    good_scatter : float, default 0.5
        An interval's weight halves above this scatter in SI [%], and again at each doubling.

    References
    ----------
    .. [1] A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
       master's thesis, Norwegian University of Life Sciences, 2022.
    """

    iqr_weight: float = 1.72
    outlier_days: int = 15
    mean_days: int = 7
    most_missing: float = 300 / 812
    least_mean: float = 0.8
    extremum_days: int = 15
    least_days: int = 7
    good_scatter: float = 0.5


@dataclass(frozen=True, kw_only=True)
class StationSettings(FileSettings):
    """What a soiling station's file holds, and how to analyse it.

    A station is a `ratio`, a `loss`, or a `soiled` and a `clean` column. The other columns are one for all stations, or
    one for each in the same order. Columns are given by name, or by a pattern with * and ?.

    Parameters
    ----------
    method : {"default", "lokkeberg"}
        The estimator.
    ratio : sequence of str
        Soiling ratios, as fractions or percent.
    loss : sequence of str
        Soiling losses, in % unless their unit says otherwise.
    soiled, clean : sequence of str
        Pmax or Isc of the two modules.
    temp_soiled, temp_clean : sequence of str
        Their temperatures.
    irradiance : str, optional
        It picks the bright rows, and weights the mean ratio.
    quality : sequence of str
        Quality tags. Rows are kept where they say Good.
    cpr : sequence of str
        The plant's corrected performance ratio, to correlate with.
    gamma_pdc, alpha_isc : float, optional
        The temperature coefficient of a pair by Pmax, or of one by Isc [1/K].
    calibrations : mapping from date to float or None
        The factor c in c × soiled / clean from each date on. None means that both modules were clean that day.
    intervals : sequence of (date, date)
        The first and last day of soiling intervals set by hand.
    flip : sequence of str
        The stations whose loss is to change its sign.
    offsets : mapping from str to float
        What to add to a station's loss, after any flip [points].
    rain_column : str, optional
        The column of rain.
    cleaning_log : path-like, optional
        A table of dates, and perhaps of what was cleaned.
    events : Events
        The constants for rain and logged cleanings.
    pair : Pair
        The constants that pick a day's rows.
    lokkeberg : Lokkeberg
        The constants of that method.

    Raises
    ------
    InputError
        If a value is out of range, or a setting lacks its partner.

    Examples
    --------
    >>> StationSettings(soiled="isc_a", clean="isc_b", alpha_isc=0.0005).soiled
    ('isc_a',)
    """

    ratio: Sequence[str] = ()
    loss: Sequence[str] = ()
    soiled: Sequence[str] = ()
    clean: Sequence[str] = ()
    temp_soiled: Sequence[str] = ()
    temp_clean: Sequence[str] = ()
    irradiance: str | None = None
    quality: Sequence[str] = ()
    cpr: Sequence[str] = ()
    gamma_pdc: float | None = None
    alpha_isc: float | None = None
    calibrations: Mapping[date, float | None] = field(default_factory=dict)
    intervals: Sequence[tuple[date, date]] = ()
    flip: Sequence[str] = ()
    offsets: Mapping[str, float] = field(default_factory=dict)
    pair: Pair = field(default_factory=Pair)
    lokkeberg: Lokkeberg = field(default_factory=Lokkeberg)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_method(self.method, *METHODS[1:])
        check_coefficient(self.gamma_pdc, "`gamma_pdc`", -0.01, 0, "-0.004 for -0.4 %/K")
        check_coefficient(self.alpha_isc, "`alpha_isc`", 0, 0.002, "0.0005 for 0.05 %/K")
        if self.gamma_pdc is not None and self.alpha_isc is not None:
            raise InputError("give `gamma_pdc` for a pair by Pmax or `alpha_isc` for one by Isc, not both.")
        if bool(self.soiled) != bool(self.clean):
            raise InputError("a pair needs both `soiled` and `clean`.")
        if bool(self.temp_soiled) != bool(self.temp_clean) or (self.temp_soiled and not self.soiled):
            raise InputError("a temperature correction needs `soiled`, `clean`, `temp_soiled` and `temp_clean`.")
        if any(factor is not None and not 0 < factor < math.inf for factor in self.calibrations.values()):
            raise InputError("a calibration's factor must be above 0, as in 2026-05-11=1.012.")
        if not all(map(math.isfinite, self.offsets.values())):
            raise InputError("an offset is a number of points, as in ws02=0.9.")
        for start, end in self.intervals:
            if end <= start:
                raise InputError(f"the interval from {start} ends on {end}. Give its first day first.")
