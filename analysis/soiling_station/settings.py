"""What a station's export holds, and each method's constants."""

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
    """For a day's ratio from its rows."""

    window_hours: float = 6.0
    """About solar noon."""
    least_light: float = 0.2
    """As a share of the brightest rows."""


@dataclass(frozen=True, kw_only=True)
class Lokkeberg(Constants):
    """Løkkeberg (2022). The soiling index (SI) is in %."""

    iqr_weight: float = 1.72
    outlier_days: int = 15
    """The rolling window, which the study does not state."""
    mean_days: int = 7
    most_missing: float = 300 / 812
    least_mean: float = 0.8
    """A mean SI nearer to zero is too small to tell its sign."""
    extremum_days: int = 15
    """The window of a local extremum in the automatic method."""
    least_days: int = 7
    """Of an automatic interval."""
    good_scatter: float = 0.5
    """An interval's weight halves above this scatter in SI, and again at each doubling."""


@dataclass(frozen=True, kw_only=True)
class StationSettings(FileSettings):
    """A station is a `ratio`, a `loss`, or a `soiled` and a `clean` column.

    The other columns are one for all stations, or one for each in the same order.
    """

    ratio: Sequence[str] = ()
    """Fractions or percent."""
    loss: Sequence[str] = ()
    """The soiling index, in % unless its unit says otherwise."""
    soiled: Sequence[str] = ()
    """Pmax or Isc."""
    clean: Sequence[str] = ()
    temp_soiled: Sequence[str] = ()
    temp_clean: Sequence[str] = ()
    irradiance: str | None = None
    quality: Sequence[str] = ()
    """Rows are kept where it says Good."""
    cpr: Sequence[str] = ()
    """The plant's corrected performance ratio, to correlate with."""
    gamma_pdc: float | None = None
    """For a pair by Pmax, as a fraction per K."""
    alpha_isc: float | None = None
    """For a pair by Isc."""
    calibrations: Mapping[date, float | None] = field(default_factory=dict)
    """The factor c from each date on. None means that both modules were clean that day."""
    intervals: Sequence[tuple[date, date]] = ()
    """The first and last day of intervals set by hand."""
    flip: Sequence[str] = ()
    """The stations whose SI is to change its sign."""
    offsets: Mapping[str, float] = field(default_factory=dict)
    """Points to add to a station's SI, after any flip."""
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
