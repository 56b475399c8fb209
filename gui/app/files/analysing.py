"""From the user's choices to the pages of the results."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ....acquisition.readers import ReadOptions, read_spectra
from ....analysis.campaign.bench import BenchResults
from ....analysis.single_file import results
from ....analysis.single_file.roles import EXPORTS
from ..review.bench import bench_pages
from ..review.view import Pages, Report
from ..shell import Shell
from ..tasks import Job
from .pages import CurvesPage, RawSpectraPage, table_pages


class Choices(NamedTuple):
    path: Path
    kind: str
    options: ReadOptions
    roles: dict[str, str]
    facts: dict[str, Any]


Showing = Callable[[Shell], tuple[Pages, Report | None]]
"""Called on the UI thread."""


def analyse(choices: Choices, job: Job) -> Showing:
    path, kind, options, roles, facts = choices
    if kind in EXPORTS:
        fleet = results.export_results(kind, path, options, roles, lambda text, share: job.report(share, text), **facts)

        def report(out: Path) -> None:
            from ...report import fleet_report

            fleet_report(fleet, out, path.name)

        def show(shell: Shell) -> tuple[Pages, Report]:
            from ..review.fleet import fleet_pages

            return fleet_pages(shell, fleet), report

        return show
    if kind == "curves":
        fitted = results.fitted_curves(path, options, **facts)
        return lambda shell: ({"I-V curves": lambda: CurvesPage(shell, fitted)}, None)
    if kind == "spectra":
        spectra = read_spectra(path, options)
        return lambda shell: ({"Spectra": lambda: RawSpectraPage(shell, spectra)}, None)
    if kind == "transmittance":
        found = results.transmittance_results(path, options, roles, **facts)
    else:
        found = results.bench_table_results(path, options)
    return lambda shell: (
        bench_pages(shell, found) if isinstance(found, BenchResults) else table_pages(shell, found),
        None,
    )
