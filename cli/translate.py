"""The command `sundust translate`: brings one module's I-V curves to STC or to other conditions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import Json, bullets, print_json, progress, say, show_table, warn
from .reading import files_in, reads_files

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions
    from ..analysis.iv.module_curves import ModuleCurves, ModuleTranslation

_MOST_LISTED = 20


@reads_files
def translate(
    options: "ReadOptions",
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="SOURCE...", help="A campaign, or files of curves with irradiance and temperature."),
    ],
    module: Annotated[str | None, typer.Option(metavar="NAME", help="Which module, if there are several.")] = None,
    irradiance: Annotated[float, typer.Option(help="The target irradiance in W/m².")] = 1000,
    temp: Annotated[float, typer.Option(help="The target cell temperature in °C.")] = 25,
    procedure: Annotated[int, typer.Option(min=1, max=2, help="The procedure of IEC 60891.")] = 2,
    alpha: Annotated[float | None, typer.Option(help="Isc's temperature coefficient, if known: 0.0005.")] = None,
    min_irradiance: Annotated[float, typer.Option(help="Leave out curves in less light, in W/m².")] = 400,
    start: Annotated[
        str | None, typer.Option("--from", "--start", help="Leave out a campaign's sweeps before this site time.")
    ] = None,
    until: Annotated[str | None, typer.Option(help="Leave out those after it.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the translated curves.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
    as_json: Json = False,
) -> None:
    """Translate a module's I-V curves to STC or other conditions, following the method of IEC 60891."""
    with progress() as report:
        from ..acquisition.store.spreadsheets import write_csv_file
        from ..analysis.iv.module_curves import translate_module
        from ..config import InputError

        if out and out.suffix.lower() != ".csv":
            raise InputError(f"The curves are written as CSV, so give --out a name such as {out.stem}.csv.")
        if out and out.exists() and not force:
            raise InputError(f"{out} exists. Choose another name, or replace it with --force.")
        report("Reading the curves", None)
        curves = _read(sources, options, module, start, until)
        for note in dict.fromkeys(curves.notes):
            warn(note)
        report("Translating", None)
        result = translate_module(
            curves,
            procedure=procedure,
            irradiance=irradiance,
            temp=temp,
            alpha_isc=alpha,
            min_irradiance=min_irradiance,
        )
        if not result.summary()["translated"]:
            raise InputError("No curve keeps its knee at that target. Choose a nearer one, or the other --procedure.")
        if out:
            write_csv_file(result.points(), out)
            warn(f"Wrote {out}.", None)
    if as_json:
        _print_json(result, curves)
    else:
        _show(result, curves)


def _read(
    sources: list[Path], options: "ReadOptions", module: str | None, start: str | None, until: str | None
) -> "ModuleCurves":
    from ..config import InputError

    if len(sources) == 1 and (sources[0] / "campaign.json").is_file():
        from ..analysis.campaign.module_curves import curves_of_campaign

        return curves_of_campaign(sources[0], module, start, until)
    if start or until:
        raise InputError(
            "--from and --until choose among a campaign's sweeps. Of files, give only those that you want."
        )
    from ..analysis.files.module_curves import curves_of_files

    return curves_of_files(files_in(sources), options, module)


def _print_json(result: "ModuleTranslation", curves: "ModuleCurves") -> None:
    from ..analysis._common import as_records
    from ..analysis.tables.translation import coefficient_rows

    coefficients = {}
    for row in as_records(coefficient_rows(result.coefficients)):
        coefficients |= {row["name"]: row["value"], f"{row['name']}_u": row["value_u"]}
    print_json(
        {
            "procedure": result.coefficients.procedure,
            "irradiance": result.irradiance,
            "temp": result.temp,
            "simulated": curves.simulated,
            **result.summary(),
            "doubts": list(result.translated.doubts),
            "notes": curves.notes,
            "coefficients": coefficients,
            "curves": as_records(result.curves),
        }
    )


def _show(result: "ModuleTranslation", curves: "ModuleCurves") -> None:
    from ..analysis.findings.translation import status_counts, translation_finding
    from ..analysis.tables.translation import COEFFICIENTS, TRANSLATED_CURVES, coefficient_rows

    if curves.simulated:
        say("Simulated data", "bold")
    say(translation_finding(result))
    bullets("Doubts", result.translated.doubts)
    show_table(COEFFICIENTS.fill(coefficient_rows(result.coefficients)))
    show_table(TRANSLATED_CURVES.fill(result.curves.dropna(subset="p_mp")), most_rows=_MOST_LISTED)
    if (result.curves["status"] != "ok").any():
        bullets("Status", status_counts(result))
