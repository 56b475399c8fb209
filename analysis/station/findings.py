"""The results in plain sentences. Every ± is a 95 % interval, or two standard uncertainties."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..notation import with_interval
from .layout import GROUP, module_table
from .results import StationResults


def group_summary(results: StationResults) -> pd.DataFrame:
    """For each never-cleaned group: its mean, lowest and latest soiling ratio, and the energy that it lost."""
    rows = []
    for key, own in results.group_days.groupby(GROUP, sort=False) if len(results.group_days) else ():
        clear = own[own["status"] == "clear"]
        if (used := (clear if len(clear) else own).dropna(subset="soiling_ratio")).empty:
            continue
        months = results.months[results.months["series"] == key[0]]
        lowest, latest = used.sort_values("soiling_ratio").iloc[0], used.iloc[-1]
        rows.append(
            dict(zip(GROUP, key, strict=True))
            | {
                "days": len(used),
                "mean_soiling_ratio": used["soiling_ratio"].mean(),
                "mean_soiling_ratio_u": used["soiling_ratio_u"].mean(),
                "lowest_soiling_ratio": lowest["soiling_ratio"],
                "lowest_soiling_ratio_u": lowest["soiling_ratio_u"],
                "lowest_date": lowest["date"],
                "latest_soiling_ratio": latest["soiling_ratio"],
                "latest_date": latest["date"],
                "energy_loss": months["energy_loss"].astype(float).sum(min_count=1),
            }
        )
    return pd.DataFrame(rows)


def module_summary(results: StationResults) -> pd.DataFrame:
    """Each module's mean over the clear days, or over all days if none was clear."""
    if (daily := results.module_days).empty:
        return pd.DataFrame()
    clear = daily["date"].isin(results.days["date"][results.days["status"] == "clear"])
    names = [name + end for name in ("efficiency", "yield_ratio", "soiling_ratio") for end in ("", "_u")]
    modules = module_table(results.config)
    table = modules[["technology", "group"]].join(
        (daily[clear] if clear.any() else daily).groupby("module")[names].mean()
    )
    table["share_of_rating"] = table["efficiency"] * 1000 * modules["area"] / modules["p_stc"]
    return table.reset_index()


def group_yields(results: StationResults) -> pd.DataFrame:
    """Each group's daily yield ratio. Its modules share the irradiance's error, so the mean is no surer than one."""
    if (daily := results.module_days).empty:
        return pd.DataFrame()
    rows = daily.join(module_table(results.config)[["technology", "group"]], on="module")
    means = rows.groupby(["technology", "group", "date"], sort=False)[["yield_ratio", "yield_ratio_u"]].mean()
    return means.reset_index().join(results.days.set_index("date")["status"], on="date")


def findings(results: StationResults) -> list[str]:
    if results.reference is None:
        return []
    return [*_soiling(results), *_rates(results), *_treatments(results), *_washes(results), *_weather(results)]


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")


def _points(value: float, u: float) -> str:
    return with_interval(value, u, ".2f", 100)


def _soiling(results: StationResults) -> Iterator[str]:
    groups = group_summary(results)
    if groups.empty or groups["days"].max() < 2:
        for row in _records(
            module_summary(results)
            .dropna(subset="efficiency")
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
    for row in _records(groups):
        name = f"{row['technology']} {row['group']} against {row['versus']}"
        worst, u = 1 - row["lowest_soiling_ratio"], row["lowest_soiling_ratio_u"]
        # The lowest of many days picks noise, so it has to stand out further than the mean.
        if worst < 3 * u and 1 - row["mean_soiling_ratio"] < 2 * row["mean_soiling_ratio_u"]:
            yield f"{name}: no soiling found. The largest loss, {_points(worst, u)} %, is within the scatter."
            continue
        energy = f", or {row['energy_loss']:.2f} kWh a module" if pd.notna(row["energy_loss"]) else ""
        yield (
            f"{name}: dust cost {_points(1 - row['mean_soiling_ratio'], row['mean_soiling_ratio_u'])} % of the power "
            f"on average{energy}. The worst day was {row['lowest_date']:%Y-%m-%d}, with {_points(worst, u)} %."
        )


def _rates(results: StationResults) -> Iterator[str]:
    for name, series in results.series.items():
        if series.soiling_rate > 2 * series.soiling_rate_u:
            dates = "".join(map(str, series.cleanings[-1:]))
            washed = f"Washes seen: {len(series.cleanings)}, the last on {dates}" if dates else "No wash shows"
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
        yield (
            f"A cleaning raised the cleaned modules' power by {100 * gain:.2f} % on average. They carry about half of "
            "that between cleanings, so the losses against spotless glass are that much larger."
        )


def _weather(results: StationResults) -> Iterator[str]:
    effects = results.weather_effects
    for weather, name in (("wind_speed", "wind"), ("relative_humidity", "humidity")):
        own = effects[effects["weather"] == weather]
        if len(own) and own["significant"].mean() > 0.5 and (own["slope"] < 0).nunique() == 1:
            pace = "faster" if own["slope"].iloc[0] < 0 else "more slowly"
            yield f"Dust built up {pace} with more {name} (mean correlation {abs(own['correlation'].mean()):.2f})."
