"""A soiling series, as a campaign's group, a station and an array all have it."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ..colours import GREY, RAIN, colour
from .drawing import INK, Picture, band, date_axis, dates, dots, label, legend, panels, picture, values
from .page import Tile
from .tables import MISSING, Row, Table, loss, number, plain, spread, table, text, with_interval

MOST_DRAWN = 8
_UNBROKEN = "\N{NON-BREAKING HYPHEN}"


def soiling_picture(series: Sequence[Row], title: str = "Soiling ratio") -> Picture | None:
    drawn = [one for one in series if any(day["soiling_ratio"] is not None for day in one["daily"])][:MOST_DRAWN]
    if not drawn:
        return None
    rainy = any(day.get("rain") for day in drawn[0]["daily"])
    figure, axes = panels(*[2.8 if len(drawn) == 1 else 1.55] * len(drawn), *[0.8] * rainy)
    entries, reach = {}, []
    for at, one in enumerate(drawn):
        days, own = one["daily"], axes[at]
        when, ratio, u = dates(days), values(days, "soiling_ratio", 100), values(days, "soiling_ratio_u", 100)
        baseline = values(days, "baseline")
        measured = values(days, "index", 100) / np.where(baseline > 0, baseline, np.nan)
        used = np.array([day["status"] == "ok" for day in days]) & np.isfinite(measured)
        entries["Measured day"] = dots(own, when[used], measured[used], GREY, alpha=0.75)
        if (out := ~used & np.isfinite(measured)).any():
            entries["Left out"] = dots(own, when[out], measured[out], INK, marker="x", markeredgewidth=0.7)
        entries["Estimate"] = band(own, when, ratio, u, colour(0))
        if cleanings := one["cleanings"]:
            cleaned, across = np.array(cleanings, "datetime64[D]"), own.get_xaxis_transform()
            foot = 0.94 if len(cleanings) > 25 else 0  # so many lines would hide the data
            entries["Cleaning by hand or rain"] = own.vlines(
                cleaned, foot, 1, transform=across, color=colour(2), linewidth=0.9, linestyle="--"
            )
        own.set_ylabel("Soiling ratio (%)")
        if len(series) > 1:
            own.set_title(label(one["name"]))
        reach += [np.nanmin(ratio), np.nanmax(ratio), *(np.percentile(measured[used], (1, 99)) if used.any() else ())]
    low, high = min(*reach, 99.5), max(*reach, 100)
    for own in axes[: len(drawn)]:
        own.set_ylim(low - 0.12 * (high - low), high + 0.12 * (high - low))
    if rainy:
        draw_rain(axes[-1], drawn[0]["daily"])
    date_axis(axes[-1])
    legend(figure, entries)
    caption = "100 % is clean. A band is the estimate's 95 % interval. Stray days may lie beyond the axis."
    if len(drawn) < len(series):
        caption += f" {len(drawn)} of the {len(series)} series are drawn."
    return picture(figure, title, caption)


def draw_rain(axes: Any, days: Sequence[Row]) -> None:
    wet = [day for day in days if day.get("rain")]
    axes.vlines(dates(wet), 0, values(wet, "rain"), color=RAIN, linewidth=float(np.clip(500 / len(days), 1, 8)))
    axes.set(ylabel="Rain\n(mm/day)", ylim=(0, None))


def loss_interval(one: Row) -> str:
    low, high = (number(loss(bound), ".2f", 100) for bound in reversed(one["mean_soiling_ratio_ci"]))
    return MISSING if MISSING in (low, high) else f"{low} to {high}"


def rate_tile(rate: float | None, u: float | None, subject: str = "") -> list[Tile]:
    if rate is None:
        return []
    layout = ".4f" if u and u < 0.001 else ".3f"
    half = f"± {number(u, layout, 2)} %/day, " if u is not None else ""
    return [Tile(f"Soiling rate{subject}", f"{number(rate, layout)} %/day", f"{half}between cleanings")]


def trust_tile(one: Row, subject: str = "") -> Tile:
    return Tile(f"Trust{subject}", one["trust"], f"the fit's verdict: {one['quality']}")


def series_table(title: str, series: Sequence[Row], note: str = "", *, fold_over: int = 30) -> Table:
    columns = {
        "Name": "name",
        ">Loss (%)": lambda one: number(loss(one["mean_soiling_ratio"]), ".2f", 100),
        ">95 % interval": loss_interval,
        ">Rate (%/day)": spread("soiling_rate", ".3f"),
        ">Degradation (%/year)": lambda one: with_interval(one["degradation"], one["degradation_u"], ".2f"),
        ">Cleanings": lambda one: str(len(one["cleanings"])),
        "Quality": "quality",
        "Tag": lambda one: text(one["tag"] if one["tag"] != one["quality"] else None),
        "Trust": "trust",
    }
    return table(title, series, columns, note, fold_over=fold_over)


def interval_table(series: Sequence[Row]) -> Table:
    rows = [
        interval | {"name": one["name"] if len(series) > 1 else None} for one in series for interval in one["intervals"]
    ]
    columns = {
        "Name": "name",
        "From": "start",
        "To": "end",
        ">Days": plain("days", ".0f"),
        ">Rate (%/day)": spread("soiling_rate", ".3f"),
        ">Ratio at start (%)": plain("start_ratio", ".1f", 100),
        ">At end (%)": plain("end_ratio", ".1f", 100),
        "Status": "status",
    }
    return table("From one cleaning to the next", rows, columns)


def left_out_table(title: str, days: Sequence[Row], good: str) -> Table:
    spans: dict[str, list[str]] = {}
    for status, run in groupby(days, lambda day: day["status"]):
        if status != good:
            first, *rest = (day["date"] for day in run)
            spans.setdefault(status, []).append(f"{first} to {rest[-1]}" if rest else first)
    rows = [{"status": status, "dates": ", ".join(own).replace("-", _UNBROKEN)} for status, own in spans.items()]
    long = sum(map(len, spans.values())) > 60
    return table(title, rows, {"Why": "status", "Dates": "dates"})._replace(folded=long)
