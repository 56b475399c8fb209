"""`optics`: transmittance and what it costs a cell, from spectra, weekly results or a campaign."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .bench_arguments import Method, Save, example_file
from .bench_results import show_campaign
from .output import Json, bullets, print_json, show_table, warn
from .reading import files_in, reads_files, report_reading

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
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="Spectra or their folder, weekly results, or a campaign."),
    ] = None,
    clean: Annotated[list[Path] | None, _option("The same measurement of clean glass.")] = None,
    quantity: Annotated[
        str | None, _option("What scans that don't say hold: transmittance, reflectance or absorbance.", "NAME")
    ] = None,
    sample: Annotated[list[str] | None, _option("The sample's scan, in a file of several.", "NAME")] = None,
    clean_sample: Annotated[list[str] | None, _option("The clean glass's scan, likewise.", "NAME")] = None,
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
    sundust optics FOLDER
    sundust optics --field FOLDER
    sundust optics sample.txt --dark dark.txt --reference lamp.txt
    sundust optics sum.csv --centre-mount --ellipsometer scan.dat
    sundust optics --theory 20 --theory 70
    sundust optics --example weeks --predict 50
    """
    from ..config import InputError

    example_path = example_file(example, save, given=bool(files))
    paths = [example_path] if example_path else list(files or [])
    if bool(paths) == bool(theory):
        raise InputError("name files or give --theory, one of the two. Or try `sundust optics --example weeks`.")
    from ..analysis.files.coupons import coupon_results
    from ..analysis.files.optics import Spectral, optics_results
    from ..analysis.files.optics_request import OpticsRequest

    is_campaign = len(paths) == 1 and (paths[0] / "campaign.json").is_file()
    request = OpticsRequest(
        files=[] if is_campaign else files_in(paths),
        clean=files_in(clean or []),
        quantity=quantity,
        sample=sample or (),
        clean_sample=clean_sample or (),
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
        file_settings = [name for name in request.changed_settings() if name != "method"]
        if out:
            file_settings.append("out")
        show_campaign(paths[0], topic="optics", method=method.value, file_settings=file_settings, as_json=as_json)
        return
    results, sources = coupon_results(request, options, named=paths) or optics_results(request, options)
    for source in sources:
        report_reading(source.name, source.table.notes)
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
        if as_json:
            print_json(_spectral_document(results, method.value))
        else:
            _show_spectra(results)
    elif as_json:
        print_json(_weekly_document(results, method.value))
    else:
        _show_weeks(results)


def _spectral_document(results: "Spectral", method: str) -> dict[str, Any]:
    from ..analysis._common import as_records
    from ..analysis.optics import band_irradiance

    document: dict[str, Any] = {"kind": results.kind, "method": method}
    if results.drift is not None:
        document["drift"] = results.drift
    document["band_nm"] = results.band
    document["irradiance_w_m2"] = band_irradiance(results.band)
    for name in ("weighted", "soiling_ratios", "efficiency_loss", "spectra"):
        document[name] = as_records(results.tables[name]) if name in results.tables else []
    return document


def _weekly_document(results: "Weekly", method: str) -> dict[str, Any]:
    from ..analysis._common import as_records
    from ..analysis.tables.bench import LOSS_PER_SLOPE

    return {
        "kind": "weekly",
        "method": method,
        "lines": [line._asdict() | {"loss_points_per_10_mg_m2": LOSS_PER_SLOPE * line.slope} for line in results.lines],
        "predictions": as_records(results.predictions),
        "coatings": as_records(results.coatings),
    }


def _show_weeks(results: "Weekly") -> None:
    from ..analysis.optics.weeks import lines_table
    from ..analysis.tables.bench import COATINGS, LINES, PREDICTIONS

    show_table(LINES.fill(lines_table(results.lines)))
    show_table(PREDICTIONS.fill(results.predictions))
    show_table(COATINGS.fill(results.coatings))


def _show_spectra(results: "Spectral") -> None:
    from ..analysis.findings.bench import spectral_notes
    from ..analysis.tables.bench import EFFICIENCY_LOSS, SOILING_RATIOS, WEIGHTED

    show_table(WEIGHTED.fill(results.tables["weighted"]))
    show_table(SOILING_RATIOS.fill(results.tables.get("soiling_ratios")))
    show_table(EFFICIENCY_LOSS.fill(results.tables.get("efficiency_loss")))
    bullets("Notes", spectral_notes(results.tables["weighted"], results.band, results.drift))
