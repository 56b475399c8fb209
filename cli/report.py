"""The command `sundust report`, and the --report of `station` and `plant`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .output import Json, print_json, progress, say, warn

_REMAKE = "Name a campaign's folder, or make results with: sundust plant FILE ... --json > results.json"


def report(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A campaign, or what `station` or `plant` wrote with --json.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default report.html in the campaign, or beside the JSON.")
    ] = None,
    method: Annotated[str | None, typer.Option(help="default, or ogaard for the method as published.")] = None,
    reference_day: Annotated[str | None, typer.Option(help="A clear day on which every module was clean.")] = None,
    bench_method: Annotated[str | None, typer.Option(help="For the bench: default, pedersen or ogaard.")] = None,
    price: Annotated[float | None, typer.Option(help="What a MWh is worth, to say when to clean.")] = None,
    cost: Annotated[float | None, typer.Option(help="What one cleaning costs for each kWp, in that currency.")] = None,
    daily_yield: Annotated[float | None, typer.Option(help="kWh per kWp on a clean day, if not from SOURCE.")] = None,
    as_json: Json = False,
) -> None:
    """Write one self-contained HTML file with the findings, figures, tables, settings and data quality."""
    from ..config import InputError

    settings: dict[str, Any] = {"method": method, "reference_day": reference_day, "bench_method": bench_method}
    settings = {name: value for name, value in settings.items() if value is not None}
    money: dict[str, Any] = {"price": price, "cost": cost, "daily_yield": daily_yield}
    if not source.exists():
        raise InputError(f"There is no {source}. {_REMAKE}")
    if settings and not source.is_dir():
        raise InputError(f"Methods and --reference-day are for a campaign, but {source} holds finished results.")
    with progress() as show_progress:
        show_progress("Writing the report", None)
        from ..gui.report import campaign_report, fleet_report

        if source.is_dir():
            path = campaign_report(
                source,
                out or source / "report.html",
                on_progress=lambda share: show_progress("Fitting I-V curves", share),
                **money,
                **settings,
            )
        else:
            document = _results_in(source)
            try:
                path = fleet_report(document, out or source.with_suffix(".html"), source.stem, **money)
            except InputError:
                raise
            except (LookupError, TypeError, ValueError, AttributeError) as error:
                raise InputError(f"The results in {source} are incomplete ({error!r}). Make them again.") from None
    if as_json:
        print_json({"report": str(path), "bytes": path.stat().st_size})
    else:
        say(f"Wrote {path}")


def report_writer(out: Path | None, title: str) -> Callable[[Any], None]:
    """Checks the path now, before a long analysis, and gives what to call with the result."""
    if out is None:
        return lambda _: None
    from ..gui.report import fleet_report
    from ..gui.report.page import checked_target

    path = checked_target(out)
    return lambda result: warn(f"Wrote {fleet_report(result, path, title)}", None)


def _results_in(source: Path) -> dict[str, Any]:
    from ..config import InputError

    try:
        document = json.loads(source.read_bytes())
    except ValueError:
        document = None
    if not isinstance(document, dict) or document.get("kind") not in ("station", "plant"):
        raise InputError(f"{source} holds no results of `station` or `plant`. {_REMAKE}")
    return document
