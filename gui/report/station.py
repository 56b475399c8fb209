"""A station campaign's part of the report, from its summary."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...analysis.findings.reasons import explain_sweep
from ...analysis.fleet.saved import series_from_documents
from ..colours import colour
from .drawing import Picture, band, date_axis, dates, dots, label, legend, panels, picture, values
from .page import Block, Bullets, Section, Tile
from .series import draw_rain, interval_table, left_out_table, rate_tile, soiling_picture, trust_tile
from .tables import (
    MISSING,
    Row,
    Table,
    counted,
    loss,
    loss_spread,
    number,
    p_value,
    plain,
    spread,
    status_table,
    table,
    tested,
    with_interval,
)

_DAYS = {
    "clear": "Steady light at midday. Efficiencies, yield ratios and the published method rest on these days.",
    "cloudy": "Midday irradiance scattered by more than the limit.",
    "dim": "Midday irradiance was below the limit.",
    "too few sweeps": "Too few midday sweeps to judge the sky.",
    "no sweeps": "No usable sweep at midday.",
}


def _groups(summary: Row) -> list[Row]:
    """With the rates of their series. The reference day alone shows no soiling."""
    series = {one["name"]: one for one in summary["series"] if one["soiling_rate"] is not None}
    return [dict(series.get(row["series"], {})) | row for row in summary["groups"] if row["days"] > 1]


def tiles(summary: Row) -> list[Tile]:
    if not (groups := _groups(summary)):
        reason = "it takes a soiled and a cleaned module, over several days"
        return [Tile("Lost to dust", "no answer yet", reason)] if summary["iv_curves"] else []
    worst = min(groups, key=lambda row: row["mean_soiling_ratio"])
    subject = f", {worst['series']}" * (len(groups) > 1)
    which = f"the dirtiest of {len(groups)} groups" if subject else f"mean of {counted(worst['days'], 'day')}"
    half = f"± {number(u, '.2f', 200)} %, " if (u := worst["mean_soiling_ratio_u"]) is not None else ""
    return [
        Tile(f"Lost to dust{subject}", f"{number(loss(worst['mean_soiling_ratio']), '.2f', 100)} %", half + which),
        *rate_tile(worst.get("soiling_rate"), worst.get("soiling_rate_u"), subject),
        *([trust_tile(series_from_documents([worst])[0], subject)] if "trust" in worst else []),
    ]


def answer(summary: Row) -> Table:
    columns = {
        "Group": "series",
        "Compared with": "versus",
        ">Mean loss (%)": loss_spread("mean_soiling_ratio"),
        ">By Isc (%)": lambda row: number(loss(row.get("mean_soiling_ratio_isc")), ".2f", 100),
        ">Worst day (%)": loss_spread("lowest_soiling_ratio"),
        ">Latest (%)": lambda row: number(loss(row["latest_soiling_ratio"]), ".2f", 100),
        ">Rate (%/day)": spread("soiling_rate", ".3f"),
        ">kWh a module": plain("energy_loss", ".2f"),
        "Trust": "trust",
    }
    basis = "its cleaned peers" if summary["method"] == "ogaard" else "spotless glass"
    return table(f"Lost to dust, each never-cleaned group against {basis}", _groups(summary), columns)


def sections(summary: Row) -> list[Section]:
    modules = {
        "Module": "module",
        "Technology": "technology",
        "Group": "group",
        ">Efficiency at 25 °C (%)": spread("efficiency", ".2f", 100),
        ">Of rating (%)": plain("share_of_rating", ".1f", 100),
        ">Yield ratio (%)": spread("yield_ratio", ".1f", 100),
        ">Soiling ratio (%)": spread("soiling_ratio", ".2f", 100),
    }
    soiling = soiling_picture(series_from_documents(summary["series"])) or _measured_picture(summary)
    return [
        Section(
            "Soiling",
            [
                soiling,
                interval_table(series_from_documents(summary["series"])),
                _months(summary["months"]),
                _angles(summary["angles"]),
            ],
        ),
        Section("Modules", [_yield_picture(summary), table("Means", summary["modules"], modules)]),
        Section("Treatments and weather", _effects(summary)),
    ]


def quality(summary: Row) -> list[Block]:
    statuses = summary["iv_curves_by_status"]
    notes = [f"{one['name']}: {note}" for one in summary["series"] for note in one["notes"]]
    return [
        Bullets("Notes on the rates", notes),
        status_table("Days", "Days", (day["status"] for day in summary["days"]), _DAYS),
        left_out_table(
            "Days that were not clear", pd.Series({day["date"]: day["status"] for day in summary["days"]}), "clear"
        ),
        status_table("I-V curves", "Curves", statuses, {one: explain_sweep(one) for one in statuses}),
    ]


def _months(months: Sequence[Row]) -> Table:
    def cell(row: Row | None) -> str:
        if row is None:
            return MISSING
        power = with_interval(row["loss"], row["loss_u"], ".2f", 100).replace(" ", "\N{NO-BREAK SPACE}")
        return power if row["energy_loss"] is None else f"{power} ({number(row['energy_loss'], '.2f')})"

    found = {(row["month"], row["series"]): row for row in months}
    names = list(dict.fromkeys(name for _, name in found))
    rows = [[month, *(cell(found.get((month, name))) for name in names)] for month in sorted({key[0] for key in found})]
    enough = sum(row["days"] for row in months) > len(names)
    headings = ["Month", *(f">{name}" for name in names)]
    energy = " (kWh a module)" * any(row["energy_loss"] is not None for row in months)
    return Table(f"Loss by month, in %{energy}", headings, rows if enough else [])


def _angles(angles: Sequence[Row]) -> Table:
    columns = {
        "Group": "series",
        "Angle of incidence": "{angle_from} to {angle_to}°".format_map,
        ">Mean loss (%)": spread("loss", ".2f", 100),
        ">Against the first": plain("relative_loss", ".2f"),
    }
    return table("Loss in sunshine against the angle of incidence", angles, columns, fold_over=10)


def _effects(summary: Row) -> list[Block]:
    test = {">p": p_value, "Significant": "significant"}
    treatments = {"Effect": "effect", "Technology": "technology", ">Difference (%)": tested("difference", ".2f", 100)}
    group = "{technology} {group}".format_map
    change = {">Efficiency change (points)": spread("efficiency_change", ".2f", 100)}
    washes = {"Date": "date", "Cause": "cause", ">Rain (mm)": plain("rain", ".1f"), "Group": group} | change
    weather = {"Group": "series", "Weather": lambda row: row["weather"].replace("_", " ")}
    slopes = {
        "Technology": "technology",
        ">Efficiency at 1000 W/m² (%)": plain("efficiency_at_1000", ".2f", 100),
        ">Slope (points per 100 W/m²)": spread("slope", ".3f", 1e4),
    }
    return [
        table(
            "Coated against bare, and wet against dry cleaning",
            summary["treatments"],
            treatments | {">Modules": "modules"} | test | {"Caveat": "caveat"},
        ),
        table(
            "Change of the soiling ratio against the weather",
            summary["weather_effects"],
            weather | {">Correlation": plain("correlation", ".2f")} | test,
            "A positive correlation means cleaner modules.",
        ),
        table("Efficiency against irradiance", summary["irradiance_effects"], slopes),
        table("Each rain and cleaning", summary["washes"], washes | test),
    ]


def _measured_picture(summary: Row) -> Picture | None:
    """For a campaign that is too short for a rate."""
    if not (groups := _groups(summary)):
        return None
    figure, (axes,) = panels(2.4)
    entries = {}
    for at, group in enumerate(groups):
        days = [day for day in summary["group_days"] if day["series"] == group["series"]]
        ratio, u = values(days, "soiling_ratio", 100), values(days, "soiling_ratio_u", 100)
        entries[group["series"]] = band(axes, dates(days), ratio, u, colour(at), marker="o", markersize=4)
    axes.set_ylabel("Soiling ratio (%)")
    date_axis(axes)
    legend(figure, entries)
    return picture(figure, "Soiling ratio", "Each day as measured. 100 % is clean. A band is a 95 % interval.")


def _yield_picture(summary: Row) -> Picture | None:
    known = [day for day in summary["module_days"] if day["yield_ratio"] is not None]
    clear = [day for day in known if day["status"] == "clear"]
    by_module: dict[str, list[Row]] = {}
    for day in clear or known:
        by_module.setdefault(day["module"], []).append(day)
    if max(map(len, by_module.values()), default=0) < 2:
        return None
    modules = [module for module in summary["modules"] if module["module"] in by_module]
    technologies, groups = (sorted({module[key] for module in modules}) for key in ("technology", "group"))
    rainy = any(day["rain"] for day in summary["days"])
    figure, axes = panels(*[2.1] * len(technologies), *[0.8] * rainy)
    entries = {}
    for own, technology in zip(axes, technologies, strict=False):
        peers = [module for module in modules if module["technology"] == technology]
        for module in peers:
            days, shade = by_module[module["module"]], colour(groups.index(module["group"]))
            line = own.plot(dates(days), values(days, "yield_ratio", 100), color=shade, linewidth=1)[0]
            entries[f"Group {module['group']}"] = line
            if len(days) < 30:
                dots(own, dates(days), values(days, "yield_ratio", 100), shade)
        # The pyranometer dominates every module's uncertainty, so one band stands for all.
        days = by_module[peers[0]["module"]]
        ratio, u = values(days, "yield_ratio", 100), values(days, "yield_ratio_u", 200)
        if np.isfinite(u).any():
            own.fill_between(dates(days), ratio - u, ratio + u, color=colour(7), alpha=0.14, linewidth=0)
        own.set(title=label(technology), ylabel="Yield ratio (%)")
    if rainy:
        draw_rain(axes[-1], summary["days"])
    date_axis(axes[-1])
    legend(figure, dict(sorted(entries.items())))
    caption = (
        f"A line is one module's corrected output against its own reference day{', on clear days' * bool(clear)}. "
        "The band is the 95 % interval of the first module in each panel. It includes the irradiance's uncertainty, "
        "which cancels in the soiling ratio."
    )
    return picture(figure, "Yield ratio", caption)
