"""Runs the analysis that the user chose in the file dialog, and says which pages show its results."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....acquisition.readers import ReadOptions, read_spectra
from ....acquisition.readers.bench_tables import read_bench_table
from ....acquisition.readers.files import errors_naming_file, files_in
from ....analysis.files.curves import fitted_curves
from ....analysis.files.exports import export_results
from ....analysis.files.optics import Spectral, optics_results
from ....analysis.files.optics_request import OpticsRequest
from ....analysis.files.roles import EXPORTS
from ....analysis.files.weeks import Weekly
from ....analysis.files.weighings import dust_results
from ....analysis.findings.bench import spectral_notes
from ....config.errors import InputError
from ..review.bench import bench_pages
from ..review.bench_tables import TablesPage
from ..review.fleet import fleet_review
from ..review.pages import Pages, Report
from ..shell import Shell
from ..tasks import Job
from .pages import CurvesPage, RawSpectraPage, Tables, spectra_page, table_pages
from .wording import all_with_field_titles


class Choices(NamedTuple):
    """What the dialog was told. `roles` is by column; `facts` are keywords for the analysis of that `kind`."""

    path: Path
    kind: str
    options: ReadOptions
    roles: dict[str, str]
    facts: dict[str, Any]


Showing = Callable[[Shell], tuple[Pages, Report | None]]
"""Called on the UI thread."""

_SETTINGS_OF_WEEKS = {"predict", "bare", "files"}
"""Of the bench's fields, those for weekly results. `method` is for any table, and the rest are for weighings."""


def analyse(choices: Choices, job: Job) -> Showing:
    path, kind, options, _, _ = choices
    if kind in EXPORTS:
        return _export(choices, job)
    if kind == "curves":
        return _curves(choices, job)
    if kind == "spectra":
        spectra = read_spectra(path, options=options)
        return lambda shell: ({"Spectra": lambda: RawSpectraPage(shell, spectra)}, None)
    return _bench_table(choices) if kind == "bench" else _optics(choices)


def _export(choices: Choices, job: Job) -> Showing:
    path, kind, options, roles, facts = choices
    fleet = export_results(kind, path, options, roles, job.report, **facts)
    for sentences in (fleet.findings, fleet.warnings, fleet.notes):
        sentences[:] = all_with_field_titles(kind, sentences)
    return lambda shell: fleet_review(shell, fleet, path.name)


def _curves(choices: Choices, job: Job) -> Showing:
    facts = dict(choices.facts)
    folder = facts.pop("folder", None)
    other_files = files_in([folder.resolve()]) if folder else []
    files = list(dict.fromkeys([choices.path, *other_files]))
    fitted, failures = {}, []
    for done, file in enumerate(files):
        job.report(done / len(files))
        try:
            fitted[file.name] = fitted_curves(file, choices.options, **facts)
        except InputError as error:
            if file == choices.path:
                raise
            failures.append(str(error))
    notes = [note for curves, _ in fitted.values() for note in curves.notes]
    if failures:
        notes.append(f"{len(failures)} file(s) were left out. The first: {failures[0]}")
    notes = all_with_field_titles("curves", notes)
    return lambda shell: ({"I-V curves": lambda: CurvesPage(shell, fitted, notes)}, None)


def _bench_table(choices: Choices) -> Showing:
    table_kind, rows, notes = read_bench_table(choices.path, choices.options)
    is_weekly = table_kind == "weeks"
    with errors_naming_file(choices.path):
        for key in choices.facts:
            is_for_weeks = key in _SETTINGS_OF_WEEKS
            if key != "method" and is_for_weeks != is_weekly:
                raise InputError(f"it is a table of {table_kind}, which takes no `{key}`.")
    if is_weekly:
        return _optics(choices)
    with errors_naming_file(choices.path):
        dust = dust_results(table_kind, rows, **choices.facts)
    if dust.readability_mg is not None:
        notes.append(f"The balance's last digit is taken as {dust.readability_mg:g} mg.")
    tables = Tables(dust.tables, all_with_field_titles(choices.kind, notes + dust.warnings))
    return lambda shell: (table_pages(shell, tables), None)


def _weekly(weekly: Weekly, notes: list[str]) -> Showing:
    weekly = weekly._replace(warnings=all_with_field_titles("bench", weekly.warnings))
    bench = weekly.as_bench(all_with_field_titles("bench", notes))

    def show(shell: Shell) -> tuple[Pages, None]:
        pages = dict(bench_pages(shell, bench))
        if len(weekly.predictions):
            pages["Predicted Δτ"] = lambda: TablesPage({"predictions": weekly.predictions})
        return pages, None

    return show


def _optics(choices: Choices) -> Showing:
    path, kind, options, roles, facts = choices
    facts = dict(facts)
    theory_angles = facts.pop("theory", ())
    files = [path, *facts.pop("files", ())]
    if kind == "field":
        files = files_in([facts.pop("folder", path.parent)])
    request = OpticsRequest(files=list(dict.fromkeys(files)), field=kind == "field", **facts)
    result, sources = optics_results(request, options, roles)
    notes = [note for source in sources for note in source.table.notes]
    if isinstance(result, Weekly):
        return _weekly(result, notes)
    tables = _spectral_tables(kind, result, notes)
    show_theory = glass_theory_page(theory_angles, band=request.band, method=request.method) if theory_angles else None

    def show(shell: Shell) -> tuple[Pages, None]:
        pages = dict(table_pages(shell, tables))
        if show_theory:
            theory_pages, _ = show_theory(shell)
            pages.update(theory_pages)
        return pages, None

    return show


def glass_theory_page(angles: Sequence[float], **weighting: Any) -> Showing:
    """Clean glass at these angles of incidence, in degrees. `weighting` may give the `band` and the `method`."""
    result, _ = optics_results(OpticsRequest(theory=angles, **weighting), ReadOptions())
    assert isinstance(result, Spectral)
    tables = _spectral_tables("transmittance", result, ["Computed for 2 mm of BK7."])
    return lambda shell: ({"Glass theory": lambda: spectra_page(shell, tables)}, None)


def _spectral_tables(kind: str, result: Spectral, notes: list[str]) -> Tables:
    remarks = spectral_notes(result.tables["weighted"], result.band, result.drift)
    return Tables(result.tables, all_with_field_titles(kind, [*notes, *remarks, *result.warnings]))
