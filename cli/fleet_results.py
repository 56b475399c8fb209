"""Prints the results of `station` and `plant`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.notation import number
from .output import bullets, records_table, say, table, warn
from .reading import tell

if TYPE_CHECKING:
    from ..analysis.fleet import FleetResult, SeriesResult

_MOST_LISTED = 20


def show(file: Path, result: "FleetResult", *, as_json: bool, daily: bool) -> None:
    tell(file, result.notes, result.columns)
    if as_json:
        for warning in result.warnings:
            warn(warning)
        # Not print_json, whose search for NaN would copy a fleet's half a million days.
        print(json.dumps(result.as_document(daily=daily), allow_nan=False), flush=True)
        return
    series = list(result.series.values())
    bullets(f"{series[0].name if len(series) == 1 else file.name}, by the {result.method} method", result.findings)
    bullets("Data checks", result.warnings or ["Nothing was found."])
    _one(series[0]) if len(series) == 1 else _fleet(series)


def _fleet(series: list["SeriesResult"]) -> None:
    answered = sorted((one for one in series if one.trust != "none"), key=lambda one: one.soiling.mean_soiling_ratio)
    listed = [*answered, *(one for one in series if one.trust == "none")][:_MOST_LISTED]
    table(
        "Dirtiest first",
        ["Name", ">Loss %", ">95 % interval", ">Rate %/day", ">±", ">Cleanings", "Quality", "Trust"],
        (
            [
                one.name,
                number(1 - one.soiling.mean_soiling_ratio, ".2f", 100),
                " to ".join(number(1 - bound, ".2f", 100) for bound in one.soiling.mean_soiling_ratio_ci[::-1]).replace(
                    "- to -", "-"
                ),
                number(one.soiling.soiling_rate, ".3f"),
                number(one.soiling.soiling_rate_u, ".3f", 2),
                str(len(one.soiling.cleanings)),
                one.soiling.quality,
                one.trust,
            ]
            for one in listed
        ),
    )
    if len(series) > _MOST_LISTED:
        say(f"and {len(series) - _MOST_LISTED} more, which --json lists.")


def _one(one: "SeriesResult") -> None:
    intervals = one.soiling.intervals
    rates = {"Rate %/day": ("soiling_rate", ".3f", 1), "±": ("soiling_rate_u", ".3f", 2)}
    ends = {"Ratio at start": ("start_ratio", ".3f", 1), "At end": ("end_ratio", ".3f", 1)}
    _rows(
        "Intervals",
        intervals,
        {"From": ("start",), "To": ("end",), "Days": ("days", ".0f"), **rates, **ends, "Status": ("status",)},
    )
    losses = {"Loss before %": ("si_before", ".1f", 1), "After %": ("si_after", ".1f", 1)}
    _rows(
        "Logged cleanings",
        one.cleaning_effects,
        {"Logged": ("logged",), "Seen": ("date",), **losses, "Status": ("status",)},
    )
    if performance := one.performance:
        ratios = {"PR %": ("pr", ".1f", 100), "Corrected %": ("pr_corrected", ".1f", 100)}
        energy = {} if performance.relative else {"kWh/kWp": ("specific_yield", ".0f", 1)}
        decay = {"Decay points/day": ("decay", ".3f", 1)}
        _rows(
            "Performance ratio" + ", relative to clean at 25 °C (--p-stc gives the true one)" * performance.relative,
            performance.seasons,
            {"Season": ("season",), "From": ("start",), "Days": ("days", ".0f"), **ratios, **energy, **decay},
        )
        if (fall := number(performance.degradation_points, ".2f")) != "-":
            yearly = number(performance.year_on_year, ".2f")
            median = f", and by {yearly} % as a year-on-year median" * (yearly != "-")
            say(f"With its dust, the corrected PR falls by {fall} points a year{median}.")


def _rows(title: str, frame: Any, columns: dict[str, tuple[Any, ...]]) -> None:
    from ..analysis._common import as_records

    if frame is not None:
        more = f" (the last {_MOST_LISTED} of {len(frame)}; --json lists all)" * (len(frame) > _MOST_LISTED)
        records_table(title + more, as_records(frame.tail(_MOST_LISTED)), columns)
