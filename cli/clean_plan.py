"""The command `sundust clean-plan`, which says when cleaning pays."""

import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .output import Json, bullets, print_json, progress, show_table
from .reading import reads_files, report_reading

if TYPE_CHECKING:
    import pandas as pd

    from ..acquisition.readers import ReadOptions
    from ..analysis.cleaning import CleaningPlan
    from ..analysis.fleet import SeriesResult

_EXAMPLES = {"rate": "--rate 0.2 for 0.2 %/day", "daily_yield": "--daily-yield 4.5 kWh per kWp"}

# Below these, a value is likelier to be meant in another unit.
_LEAST_LIKELY_RATE = 0.01
_LEAST_LIKELY_PRICE = 2
_LEAST_LIKELY_DISCOUNT = 0.5


@reads_files
def clean_plan(
    options: "ReadOptions",
    price: Annotated[float, typer.Option(help="What a MWh is worth, in any currency.")],
    cost: Annotated[float, typer.Option(help="What one cleaning costs for each kWp, in that currency.")],
    source: Annotated[
        Path | None,
        typer.Argument(metavar="[SOURCE]", help="A campaign, or what `station` or `plant` wrote with --json."),
    ] = None,
    series: Annotated[str | None, typer.Option(help="Which group or array of it. By default their mean.")] = None,
    rate: Annotated[float | None, typer.Option(help="The soiling rate in %/day, if not from SOURCE.")] = None,
    daily_yield: Annotated[float | None, typer.Option(help="kWh per kWp on a clean day, if not from SOURCE.")] = None,
    loss_now: Annotated[float | None, typer.Option(help="Today's loss in %, if not from SOURCE.")] = None,
    rain_file: Annotated[Path | None, typer.Option(help="The site's rain record, if not from SOURCE.")] = None,
    cleaning_rain: Annotated[
        float | None,
        typer.Option(metavar="MM", help="A day with this much rain cleans. By default as analysed."),
    ] = None,
    horizon: Annotated[int | None, typer.Option(help="Days to plan for. By default 730.")] = None,
    discount: Annotated[float, typer.Option(help="The discount rate in % a year.")] = 10,
    method: Annotated[str, typer.Option(help="default, or urrejola: a 90-day season without rain.")] = "default",
    as_json: Json = False,
) -> None:
    """Say when cleaning pays: the energy and money lost, the best period and the next date."""
    with progress() as report:
        from ..analysis.cleaning.measured import NotKnown, measured_plan
        from ..config import InputError

        for flag, percent in (("--loss-now", loss_now), ("--discount", discount)):
            if percent is not None and not 0 <= percent <= 100:
                raise InputError(f"{flag} is in %, from 0 to 100.")
        report("Planning", None)
        measured, analysed_rain_mm = _read_results(source) if source else ([], None)
        try:
            plan = measured_plan(
                measured,
                series if source else None,
                rain=_read_rain(rain_file, options) if rain_file else None,
                rate=rate,
                daily_yield=daily_yield,
                loss_now=None if loss_now is None else loss_now / 100,
                price=price,
                cost=cost,
                horizon_days=horizon,
                discount_rate=discount / 100,
                cleaning_rain_mm=analysed_rain_mm if cleaning_rain is None else cleaning_rain,
                method=method,
            )
        except NotKnown as error:
            why = f" {source} has too little data to tell it." if source and error.field == "rate" else ""
            raise InputError(f"{error}{why} Give it, as {_EXAMPLES[error.field]}.") from None
    plan.notes = _unit_doubts(rate, price, discount) + plan.notes
    if as_json:
        print_json(_as_document(plan))
    else:
        _show(plan, series_count=len(measured) if series is None and rate is None else 1)


def _unit_doubts(rate: float | None, price: float, discount: float) -> list[str]:
    """Notes on values that are possible, but likelier to be meant in another unit."""
    doubts = []
    if rate and rate < _LEAST_LIKELY_RATE:
        doubts.append(f"--rate is in %/day. If {rate:g} is a fraction, give {100 * rate:g}.")
    if 0 < price < _LEAST_LIKELY_PRICE:
        doubts.append(f"--price is for a MWh. If {price:g} is for a kWh, give {1000 * price:g}.")
    if 0 < discount < _LEAST_LIKELY_DISCOUNT:
        doubts.append(f"--discount is in % a year. If {discount:g} is a fraction, give {100 * discount:g}.")
    return doubts


def _read_results(source: Path) -> tuple[list["SeriesResult"], float]:
    """The series of a campaign or of a saved JSON file, and the cleaning rain of their analysis in mm."""
    from ..analysis.fleet.saved import saved_cleaning_rain_mm, series_from_documents
    from ..config import InputError

    if source.is_dir():
        from ..analysis.campaign.summary import campaign_summary

        summary = campaign_summary(source)
        return list(summary.series.values()), summary.cleaning_rain_mm
    try:
        document = json.loads(source.read_bytes())
        saved_series = list(document["series"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{source} holds no results. Make them with: sundust plant FILE ... --json > results.json"
        ) from None
    return series_from_documents(saved_series), saved_cleaning_rain_mm(document)


def _read_rain(path: Path, options: "ReadOptions") -> "pd.Series":
    """In mm, by the site's clock time."""
    import pandas as pd

    from ..acquisition.readers import read_table
    from ..acquisition.readers.files import errors_naming_file
    from ..acquisition.readers.meanings import recognise, values_of
    from ..acquisition.readers.time_column import in_time_order
    from ..config import InputError

    table = read_table(path, options=options)
    with errors_naming_file(path):
        in_time_order(table)
        column = next((column for column in recognise(table, options) if column.quantity == "rain"), None)
        if column is None or table.time is None:
            raise InputError('it needs dates and rain. Name the columns with --time and --column "NAME=rain".')
        times = pd.DatetimeIndex(table.frame[table.time]).tz_localize(None)
        rain = pd.Series(values_of(table, column, options), times)
    report_reading(path, table.notes, [column._asdict()])
    return rain


def _as_document(plan: "CleaningPlan") -> dict[str, Any]:
    from ..analysis._common import as_records
    from ..analysis.findings.cleaning import plan_findings

    case = plan.case
    return vars(plan) | {
        "case": dataclasses.asdict(case) | {"today": str(case.today), "horizon_days": case.days},
        "next_cleaning": None if plan.next_cleaning is None else str(plan.next_cleaning),
        "periods": as_records(plan.periods),
        "grid": as_records(plan.grid),
        "findings": plan_findings(plan),
    }


def _show(plan: "CleaningPlan", series_count: int) -> None:
    from ..analysis.findings.cleaning import WHEN_TO_CLEAN, plan_assumptions, plan_findings
    from ..analysis.tables.cleaning import grid_table, periods_table

    bullets(WHEN_TO_CLEAN, plan_findings(plan))
    show_table(periods_table(plan))
    show_table(grid_table(plan))
    bullets("What the plan assumes", plan_assumptions(plan, series_count))
