"""`clean-plan`."""

import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.notation import number
from .output import Json, bullets, print_json, progress, table
from .reading import reads_files, tell

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions
    from ..analysis.cleaning import CleaningPlan

_EXAMPLES = {"rate": "--rate 0.2 for 0.2 %/day", "daily_yield": "--daily-yield 4.5 kWh per kWp"}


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
    cleaning_rain: Annotated[float, typer.Option(metavar="MM", help="A day with this much rain cleans.")] = 3.5,
    horizon: Annotated[int | None, typer.Option(help="Days to plan for. By default 730.")] = None,
    discount: Annotated[float, typer.Option(help="The discount rate in % a year.")] = 10,
    method: Annotated[str, typer.Option(help="default, or urrejola: a 90-day season without rain.")] = "default",
    as_json: Json = False,
) -> None:
    """Say when cleaning pays: the energy and money lost, the best period and the next date."""
    with progress() as report:
        from ..analysis._common import as_records
        from ..analysis.cleaning.measured import NotKnown, measured_plan
        from ..analysis.findings.cleaning import plan_findings
        from ..config import InputError

        for flag, percent in (("--loss-now", loss_now), ("--discount", discount)):
            if percent is not None and not 0 <= percent <= 100:
                raise InputError(f"{flag} is in %, from 0 to 100.")
        report("Planning", None)
        try:
            plan = measured_plan(
                _series_in(source) if source else [],
                series if source else None,
                rain=_read_rain(rain_file, options) if rain_file else None,
                rate=rate,
                daily_yield=daily_yield,
                loss_now=loss_now and loss_now / 100,
                price=price,
                cost=cost,
                horizon_days=horizon,
                discount_rate=discount / 100,
                cleaning_rain_mm=cleaning_rain,
                method=method,
            )
        except NotKnown as lack:
            why = f" {source} has too little data to tell it." if source and lack.field == "rate" else ""
            raise InputError(f"{lack}{why} Give it, as {_EXAMPLES[lack.field]}.") from None
    case, plan.notes = plan.case, _unit_doubts(rate, price, discount) + plan.notes
    if as_json:
        document = vars(plan) | {
            "case": dataclasses.asdict(case) | {"today": str(case.today), "horizon_days": case.days}
        }
        document |= {
            "periods": as_records(plan.periods),
            "grid": as_records(plan.grid),
            "findings": plan_findings(plan),
        }
        print_json(document | {"next_cleaning": plan.next_cleaning and str(plan.next_cleaning)})
    else:
        bullets(
            f"At {case.rate:.3g} %/day and {case.daily_yield:.3g} kWh per kWp a day, as of {case.today}",
            plan_findings(plan),
        )
        _show_grid(plan)
        bullets("Notes", plan.notes)


def _unit_doubts(rate: float | None, price: float, discount: float) -> list[str]:
    """Values that are possible, but likelier to be meant in another unit."""
    doubts = []
    if rate and rate < 0.01:
        doubts.append(f"--rate is in %/day. If {rate:g} is a fraction, give {100 * rate:g}.")
    if 0 < price < 2:
        doubts.append(f"--price is for a MWh. If {price:g} is for a kWh, give {1000 * price:g}.")
    if 0 < discount < 0.5:
        doubts.append(f"--discount is in % a year. If {discount:g} is a fraction, give {100 * discount:g}.")
    return doubts


def _series_in(source: Path) -> list[dict[str, Any]]:
    from ..config import InputError

    if source.is_dir():
        from ..analysis.campaign.summary import station_summary

        return station_summary(source)["series"]
    try:
        return list(json.loads(source.read_bytes())["series"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{source} holds no results. Make them with: sundust plant FILE ... --json > results.json"
        ) from None


def _read_rain(path: Path, options: "ReadOptions") -> Any:
    import pandas as pd

    from ..acquisition.readers import read_table
    from ..acquisition.readers.files import errors_naming_file
    from ..acquisition.readers.meanings import recognise, values_of
    from ..acquisition.readers.time_column import in_time_order
    from ..config import InputError

    rows = read_table(path, options=options)
    with errors_naming_file(path):
        in_time_order(rows)
        column = next((column for column in recognise(rows, options) if column.quantity == "rain"), None)
        if column is None or rows.time is None:
            raise InputError('it needs dates and rain. Name the columns with --time and --column "NAME=rain".')
        rain = pd.Series(values_of(rows, column, options), pd.DatetimeIndex(rows.frame[rows.time]).tz_localize(None))
    tell(path, rows.notes, [column._asdict()])
    return rain


def _show_grid(plan: "CleaningPlan") -> None:
    best = plan.grid.pivot(index="cost", columns="price", values="best_period")
    critical = f" The longest, or critical, period is {plan.critical_period} days." if plan.critical_period else ""
    table(
        f"Best period in days, by price a MWh; - is never.{critical}",
        [">Cost a kWp", *(f">{price:g}" for price in best.columns)],
        (
            [f"{cost:g}", *(number(days, ".0f") for days in row)]
            for cost, row in zip(best.index, best.to_numpy(), strict=True)
        ),
    )
