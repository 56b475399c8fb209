"""`dust`: dust densities from a table of weighings or from a campaign, or a summary of an element analysis."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .bench_arguments import Method, Save, example_file
from .bench_results import show_campaign
from .output import Json, bullets, print_json, show_table, warn
from .reading import reads_files, report_reading

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions
    from ..analysis.files.weighings import Dust


@reads_files
def dust(
    options: "ReadOptions",
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="A table, or a campaign's folder.")] = None,
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Published data: cloths, cloths-laboratory, cloths-three-days, glass, elements."
        ),
    ] = None,
    save: Save = None,
    method: Annotated[Method, typer.Option(help="ogaard ignores blanks and adds 20 mg/m².")] = Method.DEFAULT,
    offset: Annotated[float | None, typer.Option(metavar="MG_M2", help="Add this to each cloth's density.")] = None,
    readability: Annotated[
        float | None, typer.Option(min=0, metavar="MG", help="The balance's last digit; by default the table's.")
    ] = None,
    area_u: Annotated[float, typer.Option(min=0, metavar="PERCENT", help="The area's uncertainty.")] = 0.0,
    as_json: Json = False,
) -> None:
    """Turn weighings into dust density, or sum up an element analysis.

    Cloths need the columns sample, kind (cloth or blank), mass_before_mg, mass_after_mg, area_m2 and days. A repeated
    weighing is a repeated row. Glass, tube and element tables are told by their columns.
    """
    from ..config import InputError

    path = example_file(example, save, given=file is not None) or file
    if path is None:
        raise InputError("name a table of weighings, or try `sundust dust --example cloths`.")
    if (path / "campaign.json").is_file():
        given = {"offset": offset is not None, "readability": readability is not None, "area_u": area_u != 0}
        file_settings = [name for name, is_given in given.items() if is_given]
        show_campaign(path, topic="dust", method=method.value, file_settings=file_settings, as_json=as_json)
        return

    from ..acquisition.readers.bench_tables import read_bench_table
    from ..acquisition.readers.files import errors_naming_file
    from ..analysis.files.weighings import dust_results

    kind, rows, notes = read_bench_table(path, options)
    report_reading(path, notes)
    with errors_naming_file(path):
        results = dust_results(
            kind, rows, method=method.value, offset=offset, readability=readability, area_u=area_u / 100
        )
    for warning in results.warnings:
        warn(warning)
    if as_json:
        _print_document(results, kind, method.value)
    else:
        _show(results, kind)


def _print_document(results: "Dust", kind: str, method: str) -> None:
    from ..analysis._common import as_records

    if kind == "elements":
        print_json({"kind": kind, "elements": as_records(results.tables["elements"])})
        return
    print_json(
        {
            "kind": kind,
            "method": method,
            "readability_mg": results.readability_mg,
            "samples": as_records(results.tables["densities"]),
            "means": as_records(results.tables["means"]),
        }
    )


def _show(results: "Dust", kind: str) -> None:
    from ..analysis.findings.bench import density_status_reasons
    from ..analysis.tables.bench import DENSITIES, ELEMENTS, MEANS

    if kind == "elements":
        show_table(ELEMENTS.fill(results.tables["elements"]))
        return
    densities = results.tables["densities"]
    show_table(DENSITIES.fill(densities, title=f"Dust by {kind}, weighed to {results.readability_mg:g} mg"))
    show_table(MEANS.fill(results.tables["means"]))
    bullets("Status", [f"{status}: {reason}" for status, reason in density_status_reasons(densities).items()])
