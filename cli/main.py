"""The `sundust` command."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from . import bench, campaign, clean_plan, dust, exports, files, fit, log, optics, report, review, setup, station
from .output import say, warn

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    review.demo,
    setup.init,
    setup.check,
    station.simulate,
    station.run,
    station.stop,
    campaign.status,
    campaign.verify,
    log.log,
    review.analyze,
    review.gui,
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


def main() -> None:
    # Collecting while the big libraries load, and again at exit, would take a fifth of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some of our symbols
    try:
        app(prog_name="sundust")
    except Exception as error:
        from ..config.errors import SundustError

        if isinstance(error, OSError):
            where = f"{error.filename}: " if error.filename else ""
            warn(f"Error: {where}{error.strerror or error}. Check the path, its permissions and the free space.", "red")
        elif isinstance(error, SundustError):
            warn(f"Error: {error}", "red")
        else:
            raise
        sys.exit(1)
