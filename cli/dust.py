"""`dust`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .bench_arguments import Method, Save, example_file
from .bench_results import show_campaign
from .output import Json, bullets, print_json, records_table, say, warn
from .reading import reads_files, tell

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions


_REASONS = {
    "below detection limit": "the dust can't be told from none. Wipe a larger area, or wait longer.",
    "lost mass": "it got lighter by more than the uncertainty. Check the order of the masses, and the blanks.",
    "incomplete": "a mass before or after is missing.",
    "glass and rag disagree": "the glass's loss and the rag's gain differ, and the uncertainty is widened for it.",
}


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

    if not (path := example_file(example, save, given=file is not None) or file):
        raise InputError("name a table of weighings, or try `sundust dust --example cloths`.")
    if (path / "campaign.json").is_file():
        unused = {"offset": offset is not None, "readability": readability is not None, "area_u": area_u}
        return show_campaign(path, topic="dust", method=method.value, unused=unused, as_json=as_json)

    from ..acquisition.readers.bench_tables import read_bench_table
    from ..acquisition.readers.files import errors_naming_file
    from ..analysis._common import as_records
    from ..analysis.files.weighings import dust_results

    kind, rows, notes = read_bench_table(path, options)
    tell(path, notes)
    with errors_naming_file(path):
        found = dust_results(
            kind, rows, method=method.value, offset=offset, readability=readability, area_u=area_u / 100
        )
    for warning in found.warnings:
        warn(warning)
    tables = {name: as_records(one) for name, one in found.tables.items()}
    if kind == "elements":
        return print_json({"kind": kind} | tables) if as_json else _show_elements(tables["elements"])
    result = {
        "kind": kind,
        "method": method.value,
        "readability_mg": found.readability_mg,
        "samples": tables["densities"],
        "means": tables["means"],
    }
    print_json(result) if as_json else _show(result)


def _show(result: dict[str, Any]) -> None:
    samples = result["samples"]
    density = {"mg/m²": ("density_mg_m2", ".1f"), "u": ("density_u_mg_m2", ".1f")}
    density |= {"Limit": ("detection_limit_mg_m2", ".1f"), "Total": ("total_mg_m2", ".1f")}
    records_table(
        f"Dust by {result['kind']}, weighed to {result['readability_mg']:g} mg",
        samples,
        {"Date": ("date",), "Sample": ("sample",), "Blank mg": ("blank_mg", ".1f"), "Dust mg": ("dust_mg", ".2f")}
        | density
        | {"Per day": ("rate_mg_m2_day", ".1f"), "Status": ("status",)},
    )
    heads = {"Date": ("date",), "Coating": ("coating",), "Samples": ("samples", ".0f")}
    records_table("Mean by coating", result["means"], heads | density)
    total = " Total adds what fell off during the scan." * (result["kind"] == "glass")
    say(
        f"\nu is the standard uncertainty and Limit the detection limit.{total}",
        "dim",
    )
    statuses = {row["status"] for row in samples}
    bullets("Status", [f"{status}: {reason}" for status, reason in _REASONS.items() if status in statuses])


def _show_elements(elements: list[dict[str, Any]]) -> None:
    shares = {"Mean % of mass": ("mean_share", ".1f", 100), "u": ("mean_share_u", ".1f", 100)}
    columns = {"Element": ("element",)} | shares | {"Points above 5 %": ("points_above", ".0f")}
    records_table(f"Elements at {elements[0]['points']} points on dust", elements, columns)
