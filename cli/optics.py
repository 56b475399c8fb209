"""`optics`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .dust import Method, Save, example_file, show_columns
from .output import Json, bullets, print_json, say, warn
from .reading import files_in, reads_files, tell

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions

_SYMBOLS = {
    "tau": "τ",
    "tau_clean": "τ clean",
    "tau_soiled": "τ soiled",
    "delta_tau": "Δτ",
    "tau_plus_rho": "τ + ρ",
    "rho": "ρ",
    "alpha": "α",
    "delta_alpha": "Δα",
    "delta_rho": "Δρ",
}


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
    if len(paths) == 1 and (paths[0] / "campaign.json").is_file():
        from .bench_results import show_campaign

        return show_campaign(paths[0], topic="optics", as_json=as_json)

    import pandas as pd

    from ..acquisition.readers import read_table
    from ..acquisition.readers.spectra import has_spectra
    from ..analysis import optics as analysis
    from ..analysis.optics import files as from_files
    from ..analysis.optics.spectrum import check_method
    from ..analysis.records import as_records

    sources: list[from_files.Source] = []

    def read(named: list[Path] | None) -> list[from_files.Source]:
        sources.extend(
            new := [from_files.Source(str(one), read_table(one, options), options) for one in files_in(named or [])]
        )
        return new

    def takes(kind: str, *allowed: str) -> dict[str, Any]:
        given = {"clean": clean, "calibration": calibration, "centre-mount": centre_mount, "ellipsometer": ellipsometer}
        given |= {"dark": dark, "reference": reference, "field": field, "predict": predict, "out": out}
        given |= {"delta-tau": delta_tau}
        if unused := [flag for flag, value in given.items() if value and flag not in allowed]:
            raise InputError(f"--{unused[0]} has no use with {kind} data. Leave it out, or check the files.")
        return {"kind": kind, "method": method.value}

    check_method(method.value, "ogaard" if field else "pedersen")
    samples, cleans = read(paths), read(clean)
    if samples and not has_spectra(samples[0].table) and "wavelength" not in options.columns.values():
        result = takes("weekly", "predict") | _weeks(samples, method.value, predict or [], bare.lower())
        return print_json(result) if as_json else _show_weeks(result)
    if len(samples) == 1 and not cleans and (soiled := samples[0].part("soiled", "dirty", "tau_soiled")):
        samples, cleans = soiled, samples[0].part("clean", "tau_clean")
    weighting: dict[str, Any] = {
        "band": band or (400 if theory else 350, 1100),
        "method": "default" if field else method.value,
    }

    if theory:
        result = takes("theory", "out")
        spectra = dict(zip(("tau", "rho", "alpha"), analysis.glass_theory(theory), strict=True))
    elif field:
        wavelength, steps = from_files.field_steps(samples)
        sky = analysis.field_transmittance(wavelength, *steps, band=weighting["band"], method=method.value)
        result = takes("field", "field", "out") | {"drift": sky.drift}
        if abs(sky.drift) > 0.05 or sky.summary["value"].max() > 1:
            warn("The skies differ by over 5 %, or a glass is brighter than they are. Is the order of the files right?")
        spectra = {"tau_clean": sky.clean, "tau_soiled": sky.dirty, "delta_tau": sky.delta_tau}
    elif samples[0].table.format == "Woollam":
        result, spectra = takes("ellipsometer", "clean", "out"), {"rho": from_files.ellipsometer(samples)}
        if cleans:
            spectra["delta_rho"] = analysis.difference(spectra["rho"], from_files.ellipsometer(cleans))
    else:
        if dark or reference or (samples[0].part("dark") and samples[0].part("reference")):
            result, darks, lamps = takes("fibre", "clean", "dark", "reference", "out"), read(dark), read(reference)
            scans = [from_files.fibre(one, darks, lamps, overlap) for one in (samples, cleans) if one]
        else:
            result = takes("scan", "clean", "calibration", "centre-mount", "ellipsometer", "delta-tau", "out")
            lamps = read(calibration)
            scans = [from_files.sphere(one, lamps) for one in (samples, cleans) if one]
            if step and samples[0].table.format not in ("Ocean Optics", "Spectral Evolution"):
                for at in range(len(scans))[-1 if method == Method.PEDERSEN else 0 :]:
                    scans[at] = analysis.correct_step(scans[at], step_nm=step, method=method.value)
                    if (size := scans[at]["step"].abs().max()) > 0.001:
                        name = (samples, cleans)[at][0].name
                        tell(name, [f"A step of up to {100 * size:.2f} points near {step:g} nm was taken out."])
        specular = from_files.ellipsometer(read(ellipsometer)) if ellipsometer else None
        spectra = from_files.quantities(scans, centre_mount or specular is not None, specular)
        if delta_tau:
            if specular is None:
                raise InputError("--delta-tau is added to the clean τ of a centre-mount scan. Give --ellipsometer too.")
            (given,) = read([delta_tau])
            change = (given.part("delta_tau") or [given])[0].scan(share=True)
            spectra |= {"delta_tau": change, "tau_soiled": analysis.soiled_transmittance(spectra["tau_clean"], change)}

    cell = eqe if eqe.lower() in map(str.lower, analysis.TECHNOLOGIES) else None
    if cell is None and not Path(eqe).is_file():
        raise InputError(f"--eqe {eqe} is neither a file nor one of {', '.join(analysis.TECHNOLOGIES)}.")
    curve = cell or read([Path(eqe)])[0].scan(share=True)
    for source in sources:
        tell(source.name, source.table.notes)
    spectra = {name: from_files.with_unpolarised(one) for name, one in spectra.items()}
    means = pd.concat([analysis.weighted(one, **weighting).assign(quantity=name) for name, one in spectra.items()])
    points = pd.concat([one.assign(quantity=name) for name, one in spectra.items()]).drop(
        columns="clean", errors="ignore"
    )
    result |= {"band_nm": weighting["band"], "irradiance_w_m2": analysis.band_irradiance(weighting["band"])}
    result |= {"weighted": as_records(means), "soiling_ratios": [], "efficiency_loss": []}
    if (delta := spectra.get("delta_tau")) is not None:
        delta = plain if len(plain := delta[delta["polarisation"] == "unpolarised"]) else delta
        eqes = {name: name for name in analysis.TECHNOLOGIES} | ({} if cell else {Path(eqe).name: curve})
        loss = analysis.efficiency_loss(delta, eqe=curve, efficiency=efficiency / 100, **weighting)
        result["soiling_ratios"] = as_records(analysis.soiling_ratios(delta, eqes=eqes, band=weighting["band"]))
        result["efficiency_loss"] = as_records(
            loss.assign(cell=f"generic {cell}" if cell else Path(eqe).name, efficiency=efficiency / 100)
        )
    if out:
        if out.exists() and any(out.samefile(source.name) for source in sources):
            raise InputError(f"--out would overwrite {out}, which is an input. Name another file.")
        points.to_csv(out, index=False, float_format="%.7g")
        warn(f"Wrote {out}.", "dim")
    print_json(result | {"spectra": as_records(points)}) if as_json else _show_spectra(result)


def _weeks(sources: list[Any], method: str, densities: list[float], bare: str) -> dict[str, Any]:
    import pandas as pd

    from ..acquisition.readers.bench_tables import bench_table_in
    from ..acquisition.readers.files import about
    from ..analysis.optics import compare_coatings, loss_lines
    from ..analysis.records import as_records
    from ..config import InputError

    tables = []
    for source in sources:
        with about(source.name):
            kind, rows, notes = bench_table_in(source.table, source.options)
            if kind != "weeks":
                raise InputError("it has neither wavelengths nor Δτ. Give weighings and elements to `sundust dust`.")
        tell(source.name, notes)
        tables.append(rows)
    weeks = pd.concat(tables)
    if weeks["delta_tau"].median() > 0:
        warn("Most Δτ are positive, which is a gain. Δτ is soiled less clean: check its sign.")
    lines = loss_lines(weeks, method=method)
    try:
        coatings = as_records(compare_coatings(weeks, reference=bare))
    except InputError as error:
        coatings = []
        warn(f"The coatings are not compared (see --bare): {error}")
    return {
        "lines": [line._asdict() | {"loss_points_per_10_mg_m2": -1000 * line.slope} for line in lines],
        "predictions": [
            row for line in lines for row in as_records(line.predict(densities).assign(coating=line.coating))
        ],
        "coatings": coatings,
    }


def _show_weeks(result: dict[str, Any]) -> None:
    coating, status = {"Coating": ("coating",)}, {"Status": ("status",)}
    slope = {"Loss": ("slope", ".3f", -1000), "u": ("slope_u", ".3f", 1000), "Limit": ("detection_limit", ".3f", 1000)}
    rest = {"Δτ at 0": ("intercept", ".2f", 100), "R²": ("r_squared", ".2f"), "Rows": ("points", "d")}
    show_columns("Transmittance lost, in points per 10 mg/m²", result["lines"], coating | slope | rest | status)
    interval = {"Δτ": ("delta_tau", ".2f", 100), "95 % from": ("low", ".2f", 100), "to": ("high", ".2f", 100)}
    show_columns(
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
        show_columns(
            f"{title}: against bare glass, week by week",
            [row for row in result["coatings"] if row["quantity"] == quantity],
            coating | {name: (key, *layout) for name, key in gap.items()} | {"Weeks": ("weeks", "d")} | status,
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
    show_columns(
        "Weighted by AM1.5G photons, {:g}-{:g} nm".format(*result["band_nm"]),
        [row | {"quantity": _SYMBOLS[row["quantity"]]} for row in means],
        {"Quantity": ("quantity",)} | series(means) | points("%", "value", ".2f"),
    )
    show_columns(
        "Expected soiling ratio",
        [row | {"technology": "generic " * row["generic"] + row["technology"]} for row in ratios],
        {"Cell": ("technology",)} | series(ratios) | points("%", "soiling_ratio", ".2f"),
    )
    cell = {"Cell": ("cell",), "η %": ("efficiency", ".1f", 100)}
    show_columns("Efficiency lost", losses, cell | series(losses) | points("Points", "value", ".3f"))
    notes = [f"The sky changed by {result['drift']:+.1%} during the sequence."] if "drift" in result else []
    if any(row["quantity"] == "delta_tau" and row["status"] == "within the uncertainty" for row in means):
        notes.append("A Δτ within the uncertainty shows neither a loss nor that there is none.")
    if partial := [row["coverage"] for row in means if row["status"] in ("partial band", "outside the band")]:
        notes.append(f"A spectrum covers only {min(partial):.0%} of the band's photons. --band narrows the band.")
    say("\nu is the standard uncertainty, and Limit the detection limit.", "dim")
    bullets("Notes", notes)
