"""From the user's choices to the pages of the results."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ....acquisition.readers import ReadOptions, read_spectra
from ....acquisition.readers.bench_tables import read_bench_table
from ....acquisition.readers.files import about
from ....analysis.single_file.curves import fitted_curves
from ....analysis.single_file.exports import export_results
from ....analysis.single_file.optics import Spectral, optics_results
from ....analysis.single_file.optics_request import OpticsRequest
from ....analysis.single_file.roles import EXPORTS
from ....analysis.single_file.weeks import Weekly, weekly_results
from ....analysis.single_file.weighings import dust_results
from ....config.errors import InputError
from ..review.bench import bench_pages
from ..review.bench_tables import TablesPage
from ..review.view import Pages, Report
from ..shell import Shell
from ..tasks import Job
from .fields import without_flags
from .pages import CurvesPage, RawSpectraPage, Tables, spectra_page, table_pages


class Choices(NamedTuple):
    path: Path
    kind: str
    options: ReadOptions
    roles: dict[str, str]
    facts: dict[str, Any]


Showing = Callable[[Shell], tuple[Pages, Report | None]]
"""Called on the UI thread."""

_FOR_WEEKS = {"predict", "bare"}


def analyse(choices: Choices, job: Job) -> Showing:
    path, kind, options, _, facts = choices
    if kind in EXPORTS:
        return _export(choices, job)
    if kind == "curves":
        fitted = fitted_curves(path, options, **facts)
        return lambda shell: ({"I-V curves": lambda: CurvesPage(shell, fitted)}, None)
    if kind == "spectra":
        spectra = read_spectra(path, options)
        return lambda shell: ({"Spectra": lambda: RawSpectraPage(shell, spectra)}, None)
    return _bench_table(choices) if kind == "bench" else _optics(choices)


def _export(choices: Choices, job: Job) -> Showing:
    path, kind, options, roles, facts = choices
    fleet = export_results(kind, path, options, roles, lambda text, share: job.report(share, text), **facts)

    def report(out: Path) -> None:
        from ...report import fleet_report

        fleet_report(fleet, out, path.name)

    def show(shell: Shell) -> tuple[Pages, Report]:
        from ..review.fleet import fleet_pages

        return fleet_pages(shell, fleet), report

    return show


def _bench_table(choices: Choices) -> Showing:
    kind, rows, notes = read_bench_table(choices.path, choices.options)
    with about(choices.path):
        if unused := [key for key in choices.facts if key != "method" and (key in _FOR_WEEKS) != (kind == "weeks")]:
            raise InputError(f"it is a table of {kind}, which takes no --{unused[0].replace('_', '-')}.")
        if kind == "weeks":
            return _weekly(weekly_results(rows, **choices.facts), notes)
        dust = dust_results(kind, rows, **choices.facts)
    if dust.readability_mg is not None:
        notes.append(f"The balance's last digit is taken as {dust.readability_mg:g} mg.")
    return lambda shell: (table_pages(shell, Tables(dust.tables, notes + dust.warnings)), None)


def _weekly(found: Weekly, notes: list[str]) -> Showing:
    bench = found._replace(warnings=[without_flags("bench", one) for one in found.warnings]).as_bench(notes)
    more = {"Predicted Δτ": lambda: TablesPage({"predictions": found.predictions})} if len(found.predictions) else {}
    return lambda shell: ({**bench_pages(shell, bench), **more}, None)


def _optics(choices: Choices) -> Showing:
    path, kind, options, roles, facts = choices
    facts = dict(facts)
    angles, files = facts.pop("theory", ()), [path, *facts.pop("files", ())]
    if kind == "field":
        files = sorted(one for one in facts.pop("folder", path.parent).iterdir() if one.is_file())
        files = [one for one in files if not one.name.startswith(".")]
        if not files:
            raise InputError("the sequence's folder holds no files.")
    request = OpticsRequest(files=list(dict.fromkeys(files)), field=kind == "field", **facts)
    found, sources = optics_results(request, options, roles)
    notes = [note for source in sources for note in source.table.notes]
    if isinstance(found, Weekly):
        return _weekly(found, notes)
    theory = None
    if angles:
        theory = optics_results(OpticsRequest(theory=angles, band=request.band, method=request.method), options)[0]

    def show(shell: Shell) -> tuple[Pages, None]:
        pages = dict(table_pages(shell, _tables(found, notes)))
        if isinstance(theory, Spectral):
            computed = _tables(theory, ["Computed for 2 mm of BK7."])
            pages["Glass theory"] = lambda: spectra_page(shell, computed)
        return pages, None

    return show


def _tables(found: Spectral, notes: list[str]) -> Tables:
    drift = "" if found.drift is None else f" The sky changed by {found.drift:+.1%} during the sequence."
    band = "Weighted over {:g}-{:g} nm.".format(*found.band)
    return Tables(found.tables, [*notes, band + drift, *found.warnings])
