"""`analyze`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..analysis.notation import number, with_interval
from .arguments import Directory
from .bench_results import show_weeks
from .output import Json, bullets, print_json, progress, say, table


def analyze(
    directory: Directory,
    method: Annotated[str | None, typer.Option(help="default, or ogaard for the method as published.")] = None,
    reference_day: Annotated[str | None, typer.Option(help="A clear day on which every module was clean.")] = None,
    config_file: Annotated[Path | None, typer.Option("--config", help="Use this config, not the recorded one.")] = None,
    modules: Annotated[bool, typer.Option("--modules", help="Also list every module.")] = False,
    as_json: Json = False,
) -> None:
    """Fit and analyse a campaign: soiling ratios, losses and what made a difference."""
    from ..analysis.campaign import summarize_campaign
    from ..config import InputError, load_config

    if directory.is_file():
        raise InputError(
            f"{directory} is a file, and `analyze` takes a campaign's folder. "
            "For an export, use `sundust plant` or `sundust station`; for I-V curves, `sundust fit`."
        )
    settings: dict[str, Any] = {"method": method, "reference_day": reference_day}
    with progress() as report:
        summary = summarize_campaign(
            directory,
            config=load_config(config_file) if config_file else None,
            on_progress=lambda share: report("Fitting I-V curves", share),
            **{name: value for name, value in settings.items() if value is not None},
        )
    print_json(summary) if as_json else _show(summary, modules)


def _show(summary: dict[str, Any], list_modules: bool) -> None:
    say(f"{summary['name']}{' (simulated data)' * summary['simulated']}", "bold")
    if days := summary["days"]:
        clear = sum(day["status"] == "clear" for day in days)
        span = f"{days[0]['date']} to {days[-1]['date']}"
        say(f"{span}: {summary['iv_curves']:,} I-V curves; {clear} of {len(days)} days were clear.")
    if reference := summary["reference"]:
        purpose = "" if summary["method"] == "ogaard" else " of the yield ratio"
        say(f"Method: {summary['method']}. Reference day{purpose}: {reference['day']}, {reference['reason']}.")
        if reference["provisional"] and summary["method"] == "ogaard":
            say("Losses count from that day. For a clean start, wash every module and log it: `cleaning all`.")
    bullets("Findings (± is a 95 % interval)", summary["findings"])
    months = sorted({row["month"] for row in summary["months"]})
    groups = list(dict.fromkeys(_label(row) for row in summary["months"]))
    losses = {(row["month"], _label(row)): row for row in summary["months"]}
    basis = "each group's cleaned peers" if summary["method"] == "ogaard" else "spotless glass"
    if len(days) > 1:
        table(
            f"Lost to dust in % (kWh a module), against {basis}",
            ["Month", *(f">{group}" for group in groups)],
            ([month, *(_loss(losses.get((month, group))) for group in groups)] for month in months),
        )
    if list_modules or len(summary["modules"]) <= 4:
        columns = ("efficiency", "yield_ratio", "soiling_ratio")
        table(
            "Modules, means in %",
            ["Module", "Group", ">Efficiency at 25 °C", ">Yield ratio", ">Soiling ratio"],
            (
                [
                    row["module"],
                    row["group"],
                    *(with_interval(row[name], row[f"{name}_u"], ".2f", 100) for name in columns),
                ]
                for row in summary["modules"]
            ),
        )
    bullets("Notes", summary["notes"])
    if bench := summary["bench"]:
        show_weeks(bench["weeks"])
        bullets("On the bench (± is a 95 % interval)", [*bench["findings"], *bench["notes"]])
        say("\n`sundust optics` and `sundust dust` show more of the bench.")


def _label(row: dict[str, Any]) -> str:
    return f"{row['technology']}\n{row['series'].removeprefix(row['technology']).strip()}"


def _loss(row: dict[str, Any] | None) -> str:
    return f"{number(row['loss'], '.2f', 100)} ({number(row['energy_loss'], '.2f')})" if row else "-"
