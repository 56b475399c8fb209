"""The report on a soiling station's or a plant's export."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ...analysis.fleet.results import FleetResult
from .cleaning import cleaning_advice, economics
from .drawing import report_style
from .fleet_figures import box_picture, performance_picture, range_picture
from .page import Block, Bullets, Page, Section, Tile, checked_target, write
from .series import (
    MOST_DRAWN,
    interval_table,
    left_out_table,
    loss_interval,
    rate_tile,
    series_table,
    soiling_picture,
    trust_tile,
)
from .tables import MISSING, Row, counted, loss, number, p_value, plain, spread, status_table, table

_MOST_LISTED = 20
_LEAST_FOR_A_BOX = 5
_DAYS = {
    "ok": "Used.",
    "missing": "No usable reading.",
    "outage": "Too low for dust, as in an outage or under snow. Left out.",
    "outlier": "Far from the days around it. Left out.",
}


def fleet_report(
    result: FleetResult | Row,
    out: str | os.PathLike[str],
    title: str,
    *,
    price: float | None = None,
    cost: float | None = None,
    daily_yield: float | None = None,
) -> Path:
    """Write the report on `result`, or on its `as_document()`.

    With the `price` of a MWh and the `cost` of cleaning a kWp, it says when to clean. `daily_yield`, in kWh per kWp,
    is needed for that where the data hold no insolation.
    """
    path, given = checked_target(out), economics(price, cost, daily_yield)
    document = result.as_document() if isinstance(result, FleetResult) else result
    series = sorted(document["series"], key=lambda one: (one["trust"] == "none", one["mean_soiling_ratio"] or 0))
    noun = "array" if document["kind"] == "plant" else "station"
    days = [day["date"] for one in series for day in one["daily"][:1] + one["daily"][-1:]]
    about = [counted(len(series), noun), days and f"{min(days)} to {max(days)}", f"{document['method']} method"]
    page = Page(title, " · ".join(filter(None, about)))
    with report_style():
        cleaning_tiles, cleaning = cleaning_advice(series, given)
        page.tiles = [*_tiles(document, noun), *cleaning_tiles]
        page.sections = [
            Section("Findings", [Bullets("", document["findings"]), Bullets("Data checks", document["warnings"])]),
            *cleaning,
            Section("Soiling", _of_one(series[0]) if len(series) == 1 else _of_many(series, document["summary"], noun)),
            Section("Performance ratio", _performance(series)),
            Section("Data quality", _quality(document)),
            Section("Settings", _settings(document)),
        ]
    return write(page, path)


def _tiles(document: Row, noun: str) -> list[Tile]:
    summary, series = document["summary"], document["series"]
    if summary["mean_soiling_ratio"] is None:
        return [Tile("Lost to dust", "no answer", "the findings say why")]
    if len(series) == 1:
        interval, trust = loss_interval(series[0]), trust_tile(series[0])
        detail = f"95 % interval: {interval} %" if interval != MISSING else "this method gives no interval"
    else:
        half = number(summary["mean_soiling_ratio_u"], ".2f", 200)
        detail = f"± {half} %, " * (half != MISSING) + f"mean of {counted(summary['used'], noun)}"
        (usual, count), *others = Counter(one["trust"] for one in series).most_common()
        trust = Tile("Trust", usual, "; ".join([f"for {counted(count, noun)}", *(f"{a} for {b}" for a, b in others)]))
    lost = Tile("Lost to dust", f"{number(loss(summary['mean_soiling_ratio']), '.2f', 100)} %", detail)
    return [lost, *rate_tile(summary["soiling_rate"], summary["soiling_rate_u"]), trust]


def _of_one(one: Row) -> list[Block]:
    before, after = {">Loss before (%)": plain("si_before", ".1f")}, {">After (%)": plain("si_after", ".1f")}
    recovery = {">Recovery (points)": spread("recovery", ".1f"), "Status": "status"}
    span = {"From": "start", "To": "end", ">Days": plain("days", ".0f")}
    rain = {">Rain (mm)": plain("rain_mm", ".1f"), **before, ">During (%)": plain("si_during", ".1f"), **after}
    agreement = {"Span": "span", **span, ">r": plain("r", ".2f"), ">p": p_value}
    return [
        soiling_picture([one]),
        interval_table([one]),
        table(
            "Logged cleanings",
            one["cleaning_effects"],
            {"Logged": "logged", "Seen": "date"} | before | after | recovery,
        ),
        table("Rainy periods", one["rainy_periods"], span | rain),
        table("The station's loss against the corrected PR", one["correlation"], agreement, "−1 is full agreement."),
    ]


def _of_many(series: Sequence[Row], summary: Row, noun: str) -> list[Block]:
    few, everyone = len(series) <= MOST_DRAWN, f"Every {noun}, dirtiest first"
    listed = len(series) > _MOST_LISTED
    return [
        None if few else range_picture(summary["daily"], series[0]["daily"], noun),
        box_picture(series, noun) if len(series) >= _LEAST_FOR_A_BOX else None,
        series_table(f"The {_MOST_LISTED} dirtiest {noun}s" if listed else everyone, series[:_MOST_LISTED]),
        series_table(everyone, series, fold_over=0) if listed else None,
        soiling_picture(series) if few else soiling_picture(series[:3], f"The three dirtiest {noun}s"),
        interval_table(series) if few else None,
    ]


def _performance(series: Sequence[Row]) -> list[Block]:
    if not (rated := [one for one in series if one["performance"] and one["performance"]["seasons"]]):
        return []
    relative = rated[0]["performance"]["relative"]
    falls = {
        "Name": "name",
        ">Fall of the yearly mean (points/year)": plain("degradation_points", ".2f"),
        ">Year-on-year median (%/year)": plain("year_on_year", ".2f"),
    }
    trends = [one["performance"] | {"name": one["name"]} for one in rated]
    trends = [one for one in trends if (one["degradation_points"], one["year_on_year"]) != (None, None)]
    blocks: list[Block] = [
        "No rating was given, so the performance ratio (PR) is relative to clean at 25 °C." if relative else None,
        performance_picture(rated),
    ]
    if len(rated) == 1:
        corrected = {">Corrected PR (%)": plain("pr_corrected", ".1f", 100)}
        seasons = {"Season": "season", "From": "start", ">Days": "days", ">PR (%)": plain("pr", ".1f", 100)} | corrected
        seasons |= {} if relative else {">Yield (kWh/kWp)": plain("specific_yield", ".0f")}
        seasons |= {">Decay (points/day)": plain("decay", ".3f")}
        years = {"From": "start", ">Months": "months", **corrected}
        years |= {">Scatter of its months (points)": plain("pr_corrected_sd", ".1f", 100)}
        performance = rated[0]["performance"]
        blocks += [table("By season", performance["seasons"], seasons), table("By year", performance["years"], years)]
    return [*blocks, table("Fall of the corrected PR", trends, falls, "Dust is part of it.")]


def _quality(document: Row) -> list[Block]:
    series = document["series"]
    many = len(series) > 1
    checks = [check | {"of": one["name"] if many else None} for one in series for check in one["checks"]]
    found = {
        "Name": "of",
        "Check": "name",
        ">Days": lambda check: number(check["days"] or None, ".0f"),
        "May bias the answer": "serious",
    }
    remarks = [
        {"name": one["name"], "note": note} for one in series for note in (one["error"], *one["notes"]) if note and many
    ]
    statuses = (day["status"] for one in series for day in one["daily"])
    return [
        None if document["warnings"] else "The data checks found nothing.",
        status_table("Days, summed over all series" if many else "Days", "Days", statuses, _DAYS),
        None if many or not series else left_out_table("Days left out", series[0]["daily"], "ok"),
        table("Checks", checks, found, "The findings explain each."),
        table("Notes on each series", remarks, {"Name": "name", "Note": "note"}, fold_over=10),
    ]


def _settings(document: Row) -> list[Block]:
    gammas = sorted({one["gamma_pdc"] for one in document["series"]} - {None})
    used = [f"Method: {document['method']}."]
    if gammas:
        span = " to ".join(dict.fromkeys(number(gamma, ".3f", 100) for gamma in (gammas[0], gammas[-1])))
        used.append(f"Temperature coefficient of power: {span} %/K.")
    columns = {"Column": "name", "Read as": "quantity", "Unit": "unit", "Basis": "basis"}
    return [Bullets("", [*used, *document["notes"]]), table("Columns read", document["columns"], columns)]
