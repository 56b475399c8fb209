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

_FOR_WEEKS = {"predict", "bare", "files"}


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
    kind, rows, notes = read_bench_table(choices.path, choices.options)
    with errors_naming_file(choices.path):
        unused = [key for key in choices.facts if key != "method" and (key in _FOR_WEEKS) != (kind == "weeks")]
        if unused:
            raise InputError(f"it is a table of {kind}, which takes no `{unused[0]}`.")
    if kind == "weeks":
        return _optics(choices)
    with errors_naming_file(choices.path):
        dust = dust_results(kind, rows, **choices.facts)
    if dust.readability_mg is not None:
        notes.append(f"The balance's last digit is taken as {dust.readability_mg:g} mg.")
    return lambda shell: (table_pages(shell, Tables(dust.tables, notes + dust.warnings)), None)


def _weekly(found: Weekly, notes: list[str]) -> Showing:
    bench = found._replace(warnings=all_with_field_titles("bench", found.warnings)).as_bench(notes)
    more = {"Predicted Δτ": lambda: TablesPage({"predictions": found.predictions})} if len(found.predictions) else {}
    return lambda shell: ({**bench_pages(shell, bench), **more}, None)


def _optics(choices: Choices) -> Showing:
    path, kind, options, roles, facts = choices
    facts = dict(facts)
    angles, files = facts.pop("theory", ()), [path, *facts.pop("files", ())]
    if kind == "field":
        files = files_in([facts.pop("folder", path.parent)])
    request = OpticsRequest(files=list(dict.fromkeys(files)), field=kind == "field", **facts)
    found, sources = optics_results(request, options, roles)
    notes = [note for source in sources for note in source.table.notes]
    if isinstance(found, Weekly):
        return _weekly(found, notes)
    theory = glass_theory_page(angles, band=request.band, method=request.method) if angles else None
    return lambda shell: ({**table_pages(shell, _tables(found, notes)), **(theory(shell)[0] if theory else {})}, None)


def glass_theory_page(angles: Sequence[float], **weighting: Any) -> Showing:
    found = optics_results(OpticsRequest(theory=angles, **weighting), ReadOptions())[0]
    assert isinstance(found, Spectral)
    tables = _tables(found, ["Computed for 2 mm of BK7."])
    return lambda shell: ({"Glass theory": lambda: spectra_page(shell, tables)}, None)


def _tables(found: Spectral, notes: list[str]) -> Tables:
    drift = "" if found.drift is None else f" The sky changed by {found.drift:+.1%} during the sequence."
    band = "Weighted over {:g}-{:g} nm.".format(*found.band)
    return Tables(found.tables, [*notes, band + drift, *found.warnings])
