"""The command `sundust demo`."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from .analyze import analyze
from .gui import gui
from .output import Json, bullets, command, progress, say


def demo(
    directory: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("sundust-demo"),
    no_gui: Annotated[bool, typer.Option("--no-gui", help="Only print the findings.")] = False,
    as_json: Json = False,
) -> None:
    """Simulate a 24-module station and a bench, analyse them and show the findings."""
    # On first use the fit has to be compiled. Another core can do that meanwhile.
    warm_up = "from sundust.analysis.iv import fit_curves; fit_curves(range(9), range(9))"
    with subprocess.Popen([sys.executable, "-P", "-c", warm_up], stderr=subprocess.DEVNULL), progress() as report:
        from ..acquisition.demo.station import BENCH_FOLDER, write_demo

        write_demo(directory, report)
    analyze(directory, as_json=as_json)
    if not as_json:
        from ..analysis.campaign.bench import analyze_bench
        from ..analysis.findings.bench import bench_findings

        bench = directory / BENCH_FOLDER
        bullets("On the bench (simulated data)", bench_findings(analyze_bench(bench)))
        say(f"\nNext, try `{command('analyze', directory)} --method ogaard` or `{command('optics', bench)}`.")
    if not (no_gui or as_json):
        from ..gui.app.launch import NoWindow

        try:
            gui(directory)
        except NoWindow as reason:
            say(str(reason))
