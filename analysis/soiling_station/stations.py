"""Analyse every soiling station of a site, from its daily soiling ratio or from the rows of its two modules."""

from collections.abc import Mapping

import pandas as pd

from .._common import check_time_frame
from ..fleet.checks import without_stale_days
from ..fleet.effects import correlation
from ..fleet.results import FleetResult, SeriesResult
from ..fleet.run import Cleanings, Progress, add_effects, logs_by_name, run_fleet
from ..soiling import SoilingResult, estimate_soiling
from ..soiling.days import by_day, sum_by_day
from ..soiling.lines import fit_lines, mean_rate
from .faults import PLAUSIBLE_RATIO, check_is_ratio, check_repaired_names, fault_checks, repair_of
from .lokkeberg import lokkeberg_soiling, quality_tag, without_outliers
from .pair import PairRows, pair_soiling
from .ratio import calibration_factors
from .settings import StationSettings


def analyze_ratios(
    ratios: pd.DataFrame,
    settings: StationSettings | None = None,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Cleanings | None = None,
    cpr: Mapping[str, pd.Series] | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """Estimate each station's soiling from its daily soiling ratio.

    Parameters
    ----------
    ratios : pandas.DataFrame
        One column for each station [fraction], indexed by date. Several rows in a day give their median.
    settings : StationSettings, optional
        The method, its constants, calibrations and repairs. Its column names play no part here.
    insolation : pandas.Series, optional
        Insolation in each row [kWh/m²], summed by day. It weights the mean ratio.
    rain : pandas.Series, optional
        Rain in each row [mm], summed by day.
    cleanings : iterable of dates, or a mapping from station name to one, optional
        Logged cleanings.
    cpr : mapping from station name to pandas.Series, optional
        The plant's daily corrected performance ratio, to correlate with the station's loss.
    on_progress : callable, optional
        Receives the fraction completed.

    Returns
    -------
    FleetResult
        Soiling ratio [fraction], rate [%/day], quality tag [1]_ and data checks by station. In a fleet, a station that
        fails does not stop the rest.

    References
    ----------
    .. [1] A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
       master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> ratio = 1 - 0.002 * (np.arange(180) % 30) + np.random.default_rng(0).normal(0, 0.001, 180)
    >>> fleet = analyze_ratios(pd.DataFrame({"ws01": ratio}, pd.date_range("2024-01-01", periods=180)))
    >>> round(fleet.series["ws01"].soiling.soiling_rate, 1)
    0.2
    """
    check_time_frame(ratios, "ratios")
    return analyze_stations(
        ratios,
        {},
        settings or StationSettings(),
        insolation=None if insolation is None else sum_by_day(insolation),
        rain=None if rain is None else sum_by_day(rain),
        cleanings=cleanings,
        cpr=cpr,
        on_progress=on_progress,
    )


def analyze_stations(
    ratios: pd.DataFrame,
    pairs: Mapping[str, PairRows],
    settings: StationSettings,
    *,
    insolation: pd.Series | None,
    rain: pd.Series | None,
    cleanings: Cleanings | None,
    cpr: Mapping[str, pd.Series] | None,
    on_progress: Progress | None,
) -> FleetResult:
    """As `analyze_ratios`, with daily weather. The default method takes a station among `pairs` from its rows."""
    names = [str(name) for name in ratios]
    columns = {str(name): column for name, column in ratios.items()}
    logs = logs_by_name(cleanings, names)
    check_repaired_names(names, settings)

    def analyse(name: str) -> SeriesResult:
        log = logs[name]
        ratio = by_day(columns[name])
        factors, calibration_notes = calibration_factors(ratio, settings.calibrations)
        ratio = ratio * factors
        check_is_ratio(name, ratio, settings)
        repair = repair_of(name, settings)

        from_rows = None
        if name in pairs and settings.method == "default":
            from_rows = pair_soiling(name, pairs[name], settings, factors, repair, log, insolation, rain)
        if from_rows:
            soiling, checks = from_rows
            ratio = soiling.daily["index"]
            is_calibrated = bool(settings.calibrations or log)
            if not any(settings.calibrations.values()):
                calibration_notes = []  # the fit used the clean days themselves, and not these factors
        else:
            ratio = repair.sign * ratio.where(ratio.between(*PLAUSIBLE_RATIO)) + repair.shift
            ratio, checks = without_stale_days(ratio, settings.events.stale_days)
            soiling = _soiling_by_method(ratio, settings, insolation, rain, log)
            is_calibrated = bool(settings.calibrations)
        if settings.method == "default" and settings.intervals and len(soiling.daily):
            _use_given_intervals(soiling, ratio, settings)
        soiling.notes += calibration_notes

        soiling_index = 100 * (1 - ratio)
        tag = quality_tag(without_outliers(soiling_index, settings.lokkeberg), settings.lokkeberg)
        checks = [*repair.checks, *checks, *fault_checks(ratio, tag, settings, is_calibrated=is_calibrated)]
        result = SeriesResult(name, soiling, checks, insolation, rain, tag=tag)
        if cpr and name in cpr:
            result.correlation = correlation(soiling_index, cpr[name], soiling.intervals)
        return add_effects(result, log, settings.events)

    return run_fleet("station", settings, names, analyse, on_progress)


def _soiling_by_method(
    ratio: pd.Series,
    settings: StationSettings,
    insolation: pd.Series | None,
    rain: pd.Series | None,
    log: list[pd.Timestamp],
) -> SoilingResult:
    if settings.method == "lokkeberg":
        return lokkeberg_soiling(
            ratio, intervals=settings.intervals, insolation=insolation, settings=settings.lokkeberg
        )
    return estimate_soiling(
        ratio,
        insolation=insolation,
        rain=rain,
        cleanings=log or None,
        absolute=True,
        cleaning_rain_mm=settings.events.cleaning_rain_mm,
    )


def _use_given_intervals(soiling: SoilingResult, ratio: pd.Series, settings: StationSettings) -> None:
    """Take the rates from the intervals set by hand. The mean ratio stays that of the whole series."""
    kept = ratio.where(soiling.daily["status"].reindex(ratio.index) != "outlier")
    intervals = fit_lines(kept, settings.intervals)
    soiling.intervals = intervals.drop(columns="scatter")
    soiling.soiling_rate, soiling.soiling_rate_u = mean_rate(intervals)
