"""The list of commands."""

from typing import Annotated

import typer

from . import analyze, bench, campaign, clean_plan, demo, dust, exports, files, fit, log, optics, report, setup, station
from .output import say

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    demo.demo,
    setup.init,
    setup.check,
    station.simulate,
    station.run,
    station.stop,
    campaign.status,
    campaign.verify,
    log.log,
    analyze.analyze,
    demo.gui,
    fit.fit,
    exports.station,
    exports.plant,
    clean_plan.clean_plan,
    dust.dust,
    optics.optics,
    files.convert,
    files.import_,
    files.export,
    report.report,
):
    app.command(command.__name__.rstrip("_").replace("_", "-"))(command)
app.add_typer(bench.app, name="bench")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"sundust {version('sundust')}")
        raise typer.Exit


@app.callback()
def sundust(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Measure what dust costs solar modules. Start with `sundust demo`."""
