"""From daily soiling ratios to the results of every station."""

import fnmatch
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from ..fleet.checks import Check, run_lengths, without_stale_days
from ..fleet.effects import correlation
from ..fleet.results import FleetResult, SeriesResult
from ..fleet.run import Cleanings, Progress, add_effects, logs_by_name, run_fleet
from ..soiling import SoilingResult, estimate_soiling
from ..soiling.days import by_day
from ..soiling.lines import fit_lines, result_of_lines
from ..spotless.ageing import ageing_of
from .lokkeberg import lokkeberg_soiling, quality_tag, without_outliers
from .pair import PairRows, pair_group
from .ratio import calibration_factors
from .settings import StationSettings

_PLAUSIBLE = (0.05, 1.5)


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
    """One station's daily soiling ratio in each column, as a fraction. The other series are daily too."""
    weather = {"insolation": insolation, "rain": rain}
    settings = settings or StationSettings()
    return analyze_stations(ratios, {}, settings, cleanings=cleanings, cpr=cpr, on_progress=on_progress, **weather)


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
    """As `analyze_ratios`. The default method takes a station that is among `pairs` from its rows."""
    names = [str(name) for name in ratios]
    logs, columns = logs_by_name(cleanings, names), dict(zip(names, (one for _, one in ratios.items()), strict=True))
    for pattern in (*settings.flip, *settings.offsets):
        if not any(_fits(name, pattern) for name in names):
            raise InputError(f"there is no station '{pattern}' to repair. {suggest(pattern, names)}")

    def of_pair(name: str, factors: pd.Series, sign: int, shift: float) -> tuple[SoilingResult, list[Check]] | None:
        clean_days = [pd.Timestamp(day) for day, factor in settings.calibrations.items() if factor is None]
        if len(clean_days) < len(settings.calibrations):  # with any factor given, all calibrations are factors
            clean_days = []
        found = pair_group(
            name,
            pairs[name],
            settings,
            scale=sign * (pd.Series(1.0, factors.index) if clean_days else factors),
            shift=shift,
            clean_days=clean_days,
            washes=logs[name],
            insolation=insolation,
            rain=rain,
        )
        if found is None:
            return None
        group, quantity = found
        soiling = group.soiling_result(rain, logs[name], settings.events.cleaning_rain_mm, quantity)
        soiling.notes += filter(None, [ageing_of(group).sentence])
        return soiling, [check.undated() for check in group.checks()]

    def analyse(name: str) -> SeriesResult:
        ratio = by_day(columns[name])
        factors, notes = calibration_factors(ratio, settings.calibrations)
        ratio = ratio * factors
        _refuse_other_quantity(name, ratio, settings)
        sign, shift, checks = _repairs(name, settings)
        fresh, stale = without_stale_days(
            sign * ratio.where(ratio.between(*_PLAUSIBLE)) + shift, settings.events.stale_days
        )
        pair = of_pair(name, factors, sign, shift) if name in pairs and settings.method == "default" else None
        if pair:
            soiling, checks = pair[0], [*checks, *pair[1]]
            fresh, stale, notes = soiling.daily["index"], [], notes if any(settings.calibrations.values()) else []
        elif settings.method == "lokkeberg":
            soiling = lokkeberg_soiling(
                fresh, intervals=settings.intervals, insolation=insolation, settings=settings.lokkeberg
            )
        else:
            soiling = estimate_soiling(
                fresh,
                insolation=insolation,
                rain=rain,
                cleanings=logs[name] or None,
                absolute=True,
                cleaning_rain_mm=settings.events.cleaning_rain_mm,
            )
        if settings.method == "default" and settings.intervals and len(soiling.daily):
            soiling = _by_hand(soiling, fresh, settings)
        soiling.notes += notes
        tag = quality_tag(without_outliers(100 * (1 - fresh), settings.lokkeberg), settings.lokkeberg)
        faults = _faults(fresh, tag, settings, is_calibrated=bool(settings.calibrations or (pair and logs[name])))
        result = SeriesResult(name, soiling, [*checks, *stale, *faults], insolation, rain, tag=tag)
        if cpr and name in cpr:
            result.correlation = correlation(100 * (1 - fresh), cpr[name], soiling.intervals)
        return add_effects(result, logs[name], settings.events)

    return run_fleet("station", settings, names, analyse, on_progress)


def _refuse_other_quantity(name: str, ratio: pd.Series, settings: StationSettings) -> None:
    if ratio.isna().all():
        raise InputError(f"'{name}' gives no ratio above 0 on any day. Check the columns that it comes from.")
    if 0.3 < ratio[ratio > 0].median() < _PLAUSIBLE[1]:
        return
    if any(_fits(name, pattern) for pattern in settings.loss):
        raise InputError(
            f"'{name}' is no soiling loss: its median is {100 * (1 - ratio.median()):.3g} %, where 0 is clean. "
            "Name a ratio with `ratio`."
        )
    raise InputError(
        f"'{name}' is no soiling ratio: its median is {ratio.median():.3g}, where 1 is clean. "
        "Name a loss with `loss`, and give a pair of unlike modules a clean day with `calibrations`."
    )


def _fits(name: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _by_hand(soiling: SoilingResult, ratio: pd.Series, settings: StationSettings) -> SoilingResult:
    """The rates come from the given intervals; the mean ratio stays that of the whole series."""
    kept = ratio.where(soiling.daily["status"].reindex(ratio.index) != "outlier")
    lines = result_of_lines(ratio, 1.0, kept, fit_lines(kept, settings.intervals), [], None)
    soiling.intervals, soiling.soiling_rate, soiling.soiling_rate_u = (
        lines.intervals,
        lines.soiling_rate,
        lines.soiling_rate_u,
    )
    return soiling


def _repairs(name: str, settings: StationSettings) -> tuple[int, float, list[Check]]:
    """The repaired ratio is sign × ratio + shift."""
    sign, shift, checks = 1, 0.0, []
    if any(_fits(name, pattern) for pattern in settings.flip):
        sign, shift = -1, 2.0
        checks.append(Check("repair", "The loss has its sign reversed, as asked."))
    offset = sum(points for pattern, points in settings.offsets.items() if _fits(name, pattern))
    if offset:
        checks.append(Check("repair", f"Its loss is moved by {offset:+g} points, as asked."))
    return sign, shift - offset / 100, checks


def _faults(ratio: pd.Series, tag: str, settings: StationSettings, *, is_calibrated: bool) -> list[Check]:
    known, checks = ratio.dropna(), []
    best = known.rolling(5, center=True, min_periods=3).median().max() - 1
    noise = known.diff().abs().median()
    if tag == "net negative":
        text = "The soiled side reads above the clean one. If swapped, give `flip`; if unlike, `calibrations`."
        checks.append(Check("net negative", text, True))
    elif best > 0.005 + 2 * noise:
        text = (
            f"The ratio stays as high as {1 + best:.3f} for days, so its level is off or its clean side is dirty. "
            "The loss reads too low. Give `calibrations` a day on which both sides were clean, or give `offsets`."
        )
        checks.append(Check("calibration", text, True))
    elif best < -0.01 and not is_calibrated:
        text = (
            f"The ratio never rises above {1 + best:.3f}. If the two sides differ by that when clean, the loss reads "
            f"{-100 * best:.1f} points too high; the rate is hardly affected. `calibrations` takes a clean day."
        )
        checks.append(Check("calibration", text, True))
    if tag == "too small variations" and settings.method == "lokkeberg":
        text = "The mean loss is too near zero to tell its sign, so the study would leave this station out."
        checks.append(Check("too small variations", text, True))
    values = known.to_numpy()
    if held := int(np.sum((values == 1) & (run_lengths(values) >= settings.events.stale_days))):
        text = f"The loss is exactly 0 in runs of {held} days in all. They count as clean, but may be a cap or a fault."
        checks.append(Check("stale values", text, days=held))
    return checks
