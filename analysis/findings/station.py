"""A station campaign's results in plain sentences. Every ± is a 95 % interval, or two standard uncertainties."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..notation import rate_text, with_interval, with_margin
from ..station.results import StationResults
from ..station.true_loss import AGAINST_IRRADIANCE

_SIGMAS = 2  # standard uncertainties by which a value must differ from zero to be stated
_SIGMAS_OF_WORST_DAY = 3  # the lowest of many days picks noise, so it has to stand out further
_SIGMAS_OF_ANGLE_EFFECT = 3
_LEAST_ANGLE_EFFECT = 0.15  # as a fraction of the loss at the smallest angle
_LARGEST_COMPARED_ANGLE = 70  # degrees
_FEWEST_CLEANING_DATES = 3
_SMALLEST_P_VALUE = 0.001
_TREATMENT_WORDS = {
    "coating": ("the coating", "uncleaned coated modules", "bare ones"),
    "wet cleaning": ("wet against dry cleaning", "wet-cleaned modules", "dry-cleaned ones"),
}
"""The treatment, the modules that had it, and those that did not."""


def findings(results: StationResults) -> list[str]:
    """The losses and rates first, then the advice, the treatments and the weather."""
    if results.reference is None:
        return [*_sensors(results), *_rates(results)]
    return [
        *_soiling(results),
        *_uneven_dirt(results),
        *_sensors(results),
        *_rates(results),
        *_angles(results),
        *results.advice,
        *_treatments(results),
        *_best_rain(results),
        *_cleaning_gain(results),
        *_weather(results),
    ]


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")


def _percent(value: float, u: float) -> str:
    return with_interval(value, u, ".2f", 100)


def _soiling(results: StationResults) -> Iterator[str]:
    groups = results.groups
    if groups.empty:
        yield from _efficiencies(results)
    elif groups["days"].max() < 2:
        yield from _efficiencies(results)
        yield "One day can't show soiling: it is the reference that the coming days will be compared with."
    else:
        for group in _records(groups):
            yield _group_loss(group, results.config.analysis.method)


def _efficiencies(results: StationResults) -> Iterator[str]:
    measured = results.modules.dropna(subset="efficiency")
    means = measured.groupby(["technology", "group"], sort=False).mean(numeric_only=True).reset_index()
    for row in _records(means):
        yield (
            f"{row['technology']} {row['group']}: efficiency at 25 °C is "
            f"{_percent(row['efficiency'], row['efficiency_u'])} %, which is {100 * row['share_of_rating']:.1f} % "
            "of the rated power."
        )


def _group_loss(group: dict[Any, Any], method: str) -> str:
    if method == "default":
        name, basis = group["series"], "of the energy that spotless glass would give"
    else:
        name, basis = f"{group['technology']} {group['group']} against {group['versus']}", "of the power on average"
    loss, loss_u = 1 - group["mean_soiling_ratio"], group["mean_soiling_ratio_u"]
    worst, worst_u = 1 - group["lowest_soiling_ratio"], group["lowest_soiling_ratio_u"]
    if worst < _SIGMAS_OF_WORST_DAY * worst_u and loss < _SIGMAS * loss_u:
        return f"{name}: no soiling found. The largest loss, {_percent(worst, worst_u)} %, is within the scatter."
    energy = f", or {group['energy_loss']:.2f} kWh a module" if pd.notna(group["energy_loss"]) else ""
    sentence = (
        f"{name}: dust cost {_percent(loss, loss_u)} % {basis}{energy}. "
        f"The worst day was {group['lowest_date']:%Y-%m-%d}, with {_percent(worst, worst_u)} %."
    )
    if group["versus"] == AGAINST_IRRADIANCE:
        sentence += " It has no cleaned peer, so this rests on the pyranometer, which is taken to be clean."
    return sentence


def _uneven_dirt(results: StationResults) -> list[str]:
    return [check.text for checks in results.checks.values() for check in checks if check.name == "uneven dirt"]


def _sensors(results: StationResults) -> Iterator[str]:
    group_names = set(results.group_days.get("series", ()))
    for name, series in results.series.items():
        if name not in group_names and pd.notna(series.mean_soiling_ratio):
            low, high = series.mean_soiling_ratio_ci
            loss = with_margin(1 - series.mean_soiling_ratio, (high - low) / 2, ".2f", 100)
            yield f"The soiling sensor {name} read a mean loss of {loss} %."


def _angles(results: StationResults) -> Iterator[str]:
    """Only for the groups whose loss clearly grows with the angle of incidence."""
    if results.angles.empty:
        return
    compared = results.angles[results.angles["angle_to"] <= _LARGEST_COMPARED_ANGLE]
    for group in _records(results.groups):
        bins = compared[compared["series"] == group["series"]]
        if len(bins) < 2:
            continue
        smallest, largest = bins.iloc[0], bins.iloc[-1]
        noise = _SIGMAS_OF_ANGLE_EFFECT * (smallest["loss_u"] + largest["loss_u"])
        if largest["loss"] - smallest["loss"] > max(_LEAST_ANGLE_EFFECT * smallest["loss"], noise):
            sentence = (
                f"{group['series']}: the mean loss grows with the angle of incidence, from "
                f"{100 * smallest['loss']:.1f} % under {smallest['angle_to']}° to {100 * largest['loss']:.1f} % at "
                f"{largest['angle_from']} to {largest['angle_to']}°."
            )
            if pd.notna(group["whole_day_loss"]):
                sentence += f" Over whole days, with their diffuse light, it is {100 * group['whole_day_loss']:.2f} %."
            yield sentence


def _rates(results: StationResults) -> Iterator[str]:
    for name, series in results.series.items():
        may_be_clean = series.mean_soiling_ratio_ci[1] > 1
        has_rate = series.soiling_rate > _SIGMAS * series.soiling_rate_u
        if may_be_clean or not has_rate:
            continue
        cleanings = "No cleaning shows"
        if series.cleanings:
            cleanings = f"Cleanings by hand or rain: {len(series.cleanings)}, the last on {series.cleanings[-1]}"
        rate = rate_text(series.soiling_rate, series.soiling_rate_u)
        yield f"{name}: dust built up at {rate} %/day. {cleanings}."


def _treatments(results: StationResults) -> Iterator[str]:
    for row in _records(results.treatments.sort_values("effect", kind="stable")):
        treatment, treated, untreated = _TREATMENT_WORDS[row["effect"]]
        size = f"{100 * abs(row['difference']):.2f} %"
        direction = "more" if row["difference"] > 0 else "less"
        difference = f"On average {treated} gave {size} {direction} than {untreated}."
        if pd.isna(row["p_value"]):
            verdict = "could not be tested"
        elif row["significant"]:
            verdict = "made a significant difference"
        else:
            verdict, difference = "made no significant difference", f"The two differ by {size}."
        test = f"{_p_value(row['p_value'])}, {row['modules']} modules"
        yield f"{row['technology']}: {treatment} {verdict} ({test}). {difference} {row['caveat']}".strip()


def _p_value(p: float) -> str:
    if pd.isna(p):
        return "no p-value"
    return f"p < {_SMALLEST_P_VALUE}" if p < _SMALLEST_P_VALUE else f"p = {p:.2g}"


def _best_rain(results: StationResults) -> Iterator[str]:
    washes = results.washes
    rains = washes[(washes["cause"] == "rain") & washes["significant"] & (washes["efficiency_change"] > 0)]
    if len(rains):
        best = _records(rains.sort_values("efficiency_change"))[-1]
        yield (
            f"Rain did most on {best['date']:%Y-%m-%d}: after {best['rain']:g} mm, the efficiency of "
            f"{best['technology']} {best['group']} rose by "
            f"{_percent(best['efficiency_change'], best['efficiency_change_u'])} points."
        )


def _cleaning_gain(results: StationResults) -> Iterator[str]:
    washes = results.washes
    cleanings = washes[(washes["cause"] == "cleaning") & washes["controlled"] & ~washes["mixed"].astype(bool)]
    by_date = cleanings.groupby("date")["efficiency_change"].mean()
    if len(by_date) >= _FEWEST_CLEANING_DATES and by_date.mean() > _SIGMAS * by_date.std() / len(by_date) ** 0.5:
        gain = by_date.mean() / results.module_days["efficiency"].median()
        yield f"A cleaning raised the cleaned modules' power by {100 * gain:.2f} % on average."


def _weather(results: StationResults) -> Iterator[str]:
    """Only where the effect is significant in most groups, and has the same sign in all."""
    for weather, name in (("wind_speed", "wind"), ("relative_humidity", "humidity")):
        effects = results.weather_effects[results.weather_effects["weather"] == weather]
        is_faster = effects["slope"] < 0
        if len(effects) and effects["significant"].mean() > 0.5 and is_faster.nunique() == 1:
            pace = "faster" if is_faster.iloc[0] else "more slowly"
            correlation = abs(effects["correlation"].mean())
            yield f"Dust built up {pace} with more {name} (mean correlation {correlation:.2f})."
