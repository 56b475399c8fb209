"""`optics`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.notation import SYMBOLS
from .bench_arguments import Method, Save, example_file
from .bench_results import show_campaign
from .output import Json, bullets, print_json, records_table, say, warn
from .reading import files_in, reads_files, tell

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions
    from ..analysis.files.optics import Spectral
    from ..analysis.files.weeks import Weekly


def _option(help: str, metavar: str = "FILE") -> Any:
    return typer.Option(help=help, metavar=metavar)


@reads_files
def optics(
    options: "ReadOptions",
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Spectra, weekly results or a campaign's folder.")
    ] = None,
    clean: Annotated[list[Path] | None, _option("The same measurement of clean glass.")] = None,
    calibration: Annotated[list[Path] | None, _option("The sphere's calibration, if the scans are raw.")] = None,
    centre_mount: Annotated[bool, typer.Option("--centre-mount", help="The scans are τ + ρ.")] = False,
    ellipsometer: Annotated[list[Path] | None, _option("Specular ρ, to take from τ + ρ.")] = None,
    delta_tau: Annotated[Path | None, _option("The front port's Δτ, to add to the clean τ from those.")] = None,
    dark: Annotated[list[Path] | None, _option("A fibre spectrometer's dark spectrum.")] = None,
    reference: Annotated[list[Path] | None, _option("Its spectrum of the lamp alone.")] = None,
    overlap: Annotated[tuple[float, float], _option("Where two are joined.", "NM NM")] = (900, 1000),
    field: Annotated[bool, typer.Option("--field", help="The files are sky, dirty, clean, sky.")] = False,
    theory: Annotated[list[float] | None, _option("Compute 2 mm of BK7 at this angle.", "ANGLE")] = None,
    step: Annotated[float, _option("Where a scan's filter changes; 0 for nowhere.", "NM")] = 550,
    band: Annotated[tuple[float, float] | None, _option("Weight over this, not 350 1100.", "NM NM")] = None,
    eqe: Annotated[str, _option("The cell's EQE, or c-Si, poly-Si, CdTe, CIGS or a-Si.")] = "c-Si",
    efficiency: Annotated[float, typer.Option(min=1, max=100, metavar="PERCENT", help="The cell's.")] = 16.9,
    predict: Annotated[list[float] | None, _option("From weekly results: Δτ at this density.", "MG_M2")] = None,
    bare: Annotated[str, _option("The coating to compare the others with.", "NAME")] = "bare",
    method: Annotated[Method, typer.Option(help="As published: ogaard for --field, else pedersen.")] = Method.DEFAULT,
    example: Annotated[str | None, _option("Published data: weeks.", "NAME")] = None,
    save: Save = None,
    out: Annotated[Path | None, _option("Write the spectra as CSV.")] = None,
    as_json: Json = False,
) -> None:
    """Transmittance of soiled glass, and what it costs a cell.

    \b
    sundust optics soiled.csv --clean clean.csv
    sundust optics --field FOLDER
    sundust optics sample.txt --dark dark.txt --reference lamp.txt
    sundust optics sum.csv --centre-mount --ellipsometer scan.dat
    sundust optics --theory 20 --theory 70
    sundust optics --example weeks --predict 50
    """
    from ..config import InputError

    paths = [found] if (found := example_file(example, save, given=bool(files))) else files or []
    if bool(paths) == bool(theory):
        raise InputError("name files or give --theory, one of the two. Or try `sundust optics --example weeks`.")
    from ..analysis.files.optics import Spectral, optics_results
    from ..analysis.files.optics_request import OpticsRequest

    is_campaign = len(paths) == 1 and (paths[0] / "campaign.json").is_file()
    request = OpticsRequest(
        files=[] if is_campaign else files_in(paths),
        clean=files_in(clean or []),
        calibration=files_in(calibration or []),
        centre_mount=centre_mount,
        ellipsometer=files_in(ellipsometer or []),
        delta_tau=delta_tau,
        dark=files_in(dark or []),
        reference=files_in(reference or []),
        overlap=overlap,
        field=field,
        theory=theory or (),
        step=step,
        band=band,
        eqe=eqe,
        efficiency=round(efficiency / 100, 9),
        predict=predict or (),
        bare=bare,
        method=method.value,
    )
    if is_campaign:
        usual = vars(OpticsRequest(method=request.method))
        unused = {name: (value or None) != (usual[name] or None) for name, value in vars(request).items()} | {
            "out": out
        }
        return show_campaign(paths[0], topic="optics", method=method.value, unused=unused, as_json=as_json)
    results, sources = optics_results(request, options)
    for source in sources:
        tell(source.name, source.table.notes)
    for warning in results.warnings:
        warn(warning)
    if out:
        if not isinstance(results, Spectral):
            raise InputError("--out has no use with weekly data. Leave it out, or check the files.")
        if out.exists() and any(out.samefile(source.name) for source in sources):
            raise InputError(f"--out would overwrite {out}, which is an input. Name another file.")
        results.tables["spectra"].to_csv(out, index=False, float_format="%.7g")
        warn(f"Wrote {out}.", "dim")
    if isinstance(results, Spectral):
        document, show = _spectral_document(results, method.value), _show_spectra
    else:
        document, show = _weekly_document(results, method.value), _show_weeks
    print_json(document) if as_json else show(document)


def _spectral_document(results: "Spectral", method: str) -> dict[str, Any]:
    from ..analysis._common import as_records
    from ..analysis.optics import band_irradiance

    names = ("weighted", "soiling_ratios", "efficiency_loss", "spectra")
    return {
        "kind": results.kind,
        "method": method,
        **({} if results.drift is None else {"drift": results.drift}),
        "band_nm": results.band,
        "irradiance_w_m2": band_irradiance(results.band),
        **{name: as_records(results.tables[name]) if name in results.tables else [] for name in names},
    }


def _weekly_document(results: "Weekly", method: str) -> dict[str, Any]:
    from ..analysis._common import as_records

    return {
        "kind": "weekly",
        "method": method,
        "lines": [line._asdict() | {"loss_points_per_10_mg_m2": -1000 * line.slope} for line in results.lines],
        "predictions": as_records(results.predictions),
        "coatings": as_records(results.coatings),
    }


def _show_weeks(result: dict[str, Any]) -> None:
    coating, status = {"Coating": ("coating",)}, {"Status": ("status",)}
    slope = {"Loss": ("slope", ".3f", -1000), "u": ("slope_u", ".3f", 1000), "Limit": ("detection_limit", ".3f", 1000)}
    rest = {"Δτ at 0": ("intercept", ".2f", 100), "R²": ("r_squared", ".2f"), "Rows": ("points", ".0f")}
    records_table("Transmittance lost, in points per 10 mg/m²", result["lines"], coating | slope | rest | status)
    interval = {"Δτ": ("delta_tau", ".2f", 100), "95 % from": ("low", ".2f", 100), "to": ("high", ".2f", 100)}
    records_table(
        "Predicted Δτ, in points",
        [
            row | {"note": "outside the densities seen" if row["extrapolated"] else None}
            for row in result["predictions"]
        ],
        coating | {"mg/m²": ("density_mg_m2", "g")} | interval | {"Note": ("note",)},
    )
    for quantity, title, layout in (
        ("density_mg_m2", "Dust, in mg/m²", (".1f", 1)),
        ("delta_tau", "Δτ, in points", (".2f", 100)),
    ):
        gap = {"Bare": "reference_mean", "Difference": "difference", "u": "difference_u", "Limit": "detection_limit"}
        records_table(
            f"{title}: against bare glass, week by week",
            [row for row in result["coatings"] if row["quantity"] == quantity],
            coating | {name: (key, *layout) for name, key in gap.items()} | {"Weeks": ("weeks", ".0f")} | status,
        )
    say("\nu is the standard uncertainty, and Limit the least effect that would show with 95 % confidence.", "dim")


def _show_spectra(result: dict[str, Any]) -> None:
    def series(rows: list[dict[str, Any]]) -> dict[str, tuple[Any, ...]]:
        polarised = any(row["polarisation"] != "unpolarised" for row in rows)
        return {"Angle": ("angle", "g")} | ({"Polarisation": ("polarisation",)} if polarised else {})

    def points(heading: str, key: str, layout: str) -> dict[str, tuple[Any, ...]]:
        errors = {"u": ("u" if key == "value" else f"{key}_u", layout, 100), "Limit": ("detection_limit", layout, 100)}
        return {heading: (key, layout, 100)} | errors | {"Status": ("status",)}

    means, ratios, losses = result["weighted"], result["soiling_ratios"], result["efficiency_loss"]
    records_table(
        "Weighted by AM1.5G photons, {:g}-{:g} nm".format(*result["band_nm"]),
        [row | {"quantity": SYMBOLS[row["quantity"]]} for row in means],
        {"Quantity": ("quantity",)} | series(means) | points("%", "value", ".2f"),
    )
    records_table(
        "Expected soiling ratio",
        [row | {"technology": "generic " * row["generic"] + row["technology"]} for row in ratios],
        {"Cell": ("technology",)} | series(ratios) | points("%", "soiling_ratio", ".2f"),
    )
    cell = {"Cell": ("cell",), "η %": ("efficiency", ".1f", 100)}
    records_table("Efficiency lost", losses, cell | series(losses) | points("Points", "value", ".3f"))
    notes = [f"The sky changed by {result['drift']:+.1%} during the sequence."] if "drift" in result else []
    if any(row["quantity"] == "delta_tau" and row["status"] == "within the uncertainty" for row in means):
        notes.append("A Δτ within the uncertainty shows neither a loss nor that there is none.")
    if partial := [row["coverage"] for row in means if row["status"] in ("partial band", "outside the band")]:
        notes.append(f"A spectrum covers only {min(partial):.0%} of the band's photons. --band narrows the band.")
    say("\nu is the standard uncertainty, and Limit the detection limit.", "dim")
    bullets("Notes", notes)
