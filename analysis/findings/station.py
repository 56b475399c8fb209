"""The results in plain sentences. Every ± is a 95 % interval, or two standard uncertainties."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..notation import with_interval, with_margin
from ..station.layout import module_table
from ..station.results import StationResults
from ..station.true_loss import AGAINST_IRRADIANCE


def group_yields(results: StationResults) -> pd.DataFrame:
    """Each group's daily yield ratio. Its modules share the irradiance's error, so the mean is no surer than one."""
    if (daily := results.module_days).empty:
        return pd.DataFrame()
    rows = daily.join(module_table(results.config)[["technology", "group"]], on="module")
    means = rows.groupby(["technology", "group", "date"], sort=False)[["yield_ratio", "yield_ratio_u"]].mean()
    return means.reset_index().join(results.days.set_index("date")["status"], on="date")


def findings(results: StationResults) -> list[str]:
    if results.reference is None:
        return [*_sensors(results), *_rates(results)]
    uneven = [check.text for checks in results.checks.values() for check in checks if check.name == "uneven dirt"]
    about_dust = [*_soiling(results), *uneven, *_sensors(results), *_rates(results), *_angles(results)]
    return [*about_dust, *results.advice, *_treatments(results), *_washes(results), *_weather(results)]


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")


def _points(value: float, u: float) -> str:
    return with_interval(value, u, ".2f", 100)


def _soiling(results: StationResults) -> Iterator[str]:
    groups = results.groups
    if groups.empty or groups["days"].max() < 2:
        for row in _records(
            results.modules.dropna(subset="efficiency")
            .groupby(["technology", "group"], sort=False)
            .mean(numeric_only=True)
            .reset_index()
        ):
            yield (
                f"{row['technology']} {row['group']}: efficiency at 25 °C is "
                f"{_points(row['efficiency'], row['efficiency_u'])} %, which is {100 * row['share_of_rating']:.1f} % "
                "of the rated power."
            )
        if not groups.empty:
            yield "One day can't show soiling: it is the reference that the coming days will be compared with."
        return
    is_default = results.config.analysis.method == "default"
    for row in _records(groups):
        name = row["series"] if is_default else f"{row['technology']} {row['group']} against {row['versus']}"
        worst, u = 1 - row["lowest_soiling_ratio"], row["lowest_soiling_ratio_u"]
        # The lowest of many days picks noise, so it has to stand out further than the mean.
        if worst < 3 * u and 1 - row["mean_soiling_ratio"] < 2 * row["mean_soiling_ratio_u"]:
            yield f"{name}: no soiling found. The largest loss, {_points(worst, u)} %, is within the scatter."
            continue
        energy = f", or {row['energy_loss']:.2f} kWh a module" if pd.notna(row["energy_loss"]) else ""
        loss = _points(1 - row["mean_soiling_ratio"], row["mean_soiling_ratio_u"])
        basis = "of the energy that spotless glass would give" if is_default else "of the power on average"
        sentence = (
            f"{name}: dust cost {loss} % {basis}{energy}. "
            f"The worst day was {row['lowest_date']:%Y-%m-%d}, with {_points(worst, u)} %."
        )
        if row["versus"] == AGAINST_IRRADIANCE:
            sentence += " It has no cleaned peer, so this rests on the pyranometer, which is taken to be clean."
        yield sentence


def _sensors(results: StationResults) -> Iterator[str]:
    of_groups = set(results.group_days.get("series", ()))
    for name, series in results.series.items():
        if name not in of_groups and pd.notna(series.mean_soiling_ratio):
            low, high = series.mean_soiling_ratio_ci
            loss = with_margin(1 - series.mean_soiling_ratio, (high - low) / 2, ".2f", 100)
            yield f"The soiling sensor {name} read a mean loss of {loss} %."


def _angles(results: StationResults) -> Iterator[str]:
    """Only where a slant makes a clear difference."""
    for row in _records(results.groups) if len(results.angles) else ():
        own = results.angles[(results.angles["series"] == row["series"]) & (results.angles["angle_to"] <= 70)]
        if len(own) < 2:
            continue
        steep, slanting = own.iloc[0], own.iloc[-1]
        if slanting["loss"] - steep["loss"] > max(0.15 * steep["loss"], 3 * (steep["loss_u"] + slanting["loss_u"])):
            whole_day = ""
            if pd.notna(row["whole_day_loss"]):
                whole_day = f" Over whole days, with their diffuse light, it is {100 * row['whole_day_loss']:.2f} %."
            yield (
                f"{row['series']}: the mean loss grows with the angle of incidence, from {100 * steep['loss']:.1f} % "
                f"under {steep['angle_to']}° to {100 * slanting['loss']:.1f} % at {slanting['angle_from']} to "
                f"{slanting['angle_to']}°.{whole_day}"
            )


def _rates(results: StationResults) -> Iterator[str]:
    for name, series in results.series.items():
        has_loss = not series.mean_soiling_ratio_ci[1] > 1
        if has_loss and series.soiling_rate > 2 * series.soiling_rate_u:
            dates = "".join(map(str, series.cleanings[-1:]))
            washed = (
                f"Cleanings by hand or rain: {len(series.cleanings)}, the last on {dates}"
                if dates
                else "No cleaning shows"
            )
            rate = with_interval(series.soiling_rate, series.soiling_rate_u, ".3f")
            yield f"{name}: dust built up at {rate} %/day. {washed}."


def _treatments(results: StationResults) -> Iterator[str]:
    for row in _records(results.treatments.sort_values("effect", kind="stable")):
        subject, sides = {
            "coating": ("the coating", ("uncleaned coated modules", "bare ones")),
            "wet cleaning": ("wet against dry cleaning", ("wet-cleaned modules", "dry-cleaned ones")),
        }[row["effect"]]
        verdict = "made a significant difference" if row["significant"] else "made no significant difference"
        chance = "p < 0.001" if row["p_value"] < 0.001 else f"p = {row['p_value']:.2g}"
        if pd.isna(row["p_value"]):
            verdict, chance = "could not be tested", "no p-value"
        size, direction = f"{100 * abs(row['difference']):.2f} %", "more" if row["difference"] > 0 else "less"
        measured = f"On average {sides[0]} gave {size} {direction} than {sides[1]}."
        if not row["significant"] and pd.notna(row["p_value"]):
            measured = f"The two differ by {size}."
        answer = f"{row['technology']}: {subject} {verdict} ({chance}, {row['modules']} modules)."
        yield f"{answer} {measured} {row['caveat']}".strip()


def _washes(results: StationResults) -> Iterator[str]:
    washes = results.washes
    if len(rains := washes[(washes["cause"] == "rain") & washes["significant"] & (washes["efficiency_change"] > 0)]):
        best = _records(rains.sort_values("efficiency_change"))[-1]
        yield (
            f"Rain did most on {best['date']:%Y-%m-%d}: after {best['rain']:g} mm, the efficiency of "
            f"{best['technology']} {best['group']} rose by "
            f"{_points(best['efficiency_change'], best['efficiency_change_u'])} points."
        )
    cleanings = washes[(washes["cause"] == "cleaning") & washes["controlled"] & ~washes["mixed"].astype(bool)]
    by_date = cleanings.groupby("date")["efficiency_change"].mean()
    if len(by_date) >= 3 and by_date.mean() > 2 * by_date.std() / len(by_date) ** 0.5:
        gain = by_date.mean() / results.module_days["efficiency"].median()
        yield f"A cleaning raised the cleaned modules' power by {100 * gain:.2f} % on average."


def _weather(results: StationResults) -> Iterator[str]:
    effects = results.weather_effects
    for weather, name in (("wind_speed", "wind"), ("relative_humidity", "humidity")):
        own = effects[effects["weather"] == weather]
        if len(own) and own["significant"].mean() > 0.5 and (own["slope"] < 0).nunique() == 1:
            pace = "faster" if own["slope"].iloc[0] < 0 else "more slowly"
            yield f"Dust built up {pace} with more {name} (mean correlation {abs(own['correlation'].mean()):.2f})."
