"""A bench campaign's part of the report, from its tables as records."""

from ...analysis.notation import SYMBOLS
from .bench_figures import angle_picture, line_picture, spectrum_pictures, week_picture
from .page import Block, Section, Tile
from .tables import Row, counted, number, p_value, plain, spread, status_table, table, tested

_QUANTITIES = {"density_mg_m2": ("Dust (mg/m²)", ".1f", 1), "delta_tau": ("Δτ (points)", ".2f", 100)}
_DENSITY = spread("density_mg_m2", ".1f", u="density_u_mg_m2")


def tiles(tables: Row) -> list[Tile]:
    found = [
        Tile(
            f"Light lost on {line['coating']} glass",
            f"{number(line['slope'], '.3f', -1000)} points",
            f"± {number(line['detection_limit'], '.3f', 1000)}, for each 10 mg/m² of dust",
        )
        for line in tables["lines"]
        if line["status"] == "ok"
    ][:2]
    if weighed := [row for row in tables["weeks"] if row["density_mg_m2"] is not None]:
        most = max(weighed, key=lambda row: row["density_mg_m2"])
        about = f"± {number(most['density_u_mg_m2'], '.0f', 2)}, on {most['sample']}, {most['date']}"
        found.append(Tile("Most dust", f"{number(most['density_mg_m2'], '.0f')} mg/m²", about))
    if len(found) < 3 and (scanned := [row for row in tables["weeks"] if row["delta_tau"] is not None]):
        most = min(scanned, key=lambda row: row["delta_tau"])
        about = f"± {number(most['delta_tau_u'], '.2f', 200)}, the largest of {counted(len(scanned), 'scan')}"
        found.append(Tile("Light lost", f"{number(most['delta_tau'], '.2f', -100)} points", about))
    return found


def sections(tables: Row) -> list[Section]:
    weeks = {
        "Date": "date",
        "Sample": "sample",
        "Coating": "coating",
        ">Days out": plain("days", ".0f"),
        ">Rain (mm)": plain("rain", ".1f"),
        ">Dust (mg/m²)": _DENSITY,
        ">Δτ (points)": spread("delta_tau", ".2f", 100),
    }
    lines = {
        "Coating": "coating",
        ">Scans": "points",
        ">Δτ for 10 mg/m² (points)": tested("slope", ".3f", 1000),
        ">Intercept (points)": plain("intercept", ".3f", 100),
        ">R²": plain("r_squared", ".3f"),
        "Status": "status",
    }
    coatings = {
        "Coating": "coating",
        "Quantity": lambda row: _QUANTITIES[row["quantity"]][0],
        ">Weeks": "weeks",
        ">Bare glass": lambda row: number(row["reference_mean"], *_QUANTITIES[row["quantity"]][1:]),
        ">Difference": lambda row: tested("difference", *_QUANTITIES[row["quantity"]][1:])(row),
        ">p": p_value,
        "Status": "status",
    }
    which = {"Date": "date", "Sample": "sample", ">Angle (°)": plain("angle", "g"), "Light": "polarisation"}
    weighted = which | {"Quantity": lambda row: SYMBOLS[row["quantity"]]}
    weighted |= {">Value (%)": spread("value", ".2f", 100, u="u"), "Status": "status"}
    expected = which | {"Cell": "technology", ">Soiling ratio (%)": spread("soiling_ratio", ".2f", 100)}
    dust: list[Block] = [
        week_picture(tables["weeks"]),
        table("By week", tables["weeks"], weeks, "Δτ is soiled minus clean transmittance, weighted by sunlight."),
        line_picture(tables["weeks"], tables["lines"]),
        table("Δτ against dust density", tables["lines"], lines),
        table("Each coating against bare glass", tables["coatings"], coatings),
    ]
    optics: list[Block] = [
        *spectrum_pictures(tables["spectra"]),
        angle_picture(tables["weighted"], "tau"),
        angle_picture(tables["weighted"], "alpha"),
        table("Weighted by sunlight (AM1.5G photon flux)", tables["weighted"], weighted),
        table("Soiling ratio to expect, for generic cells", tables["soiling_ratios"], expected),
    ]
    return [Section("Dust on the samples", dust), Section("Spectra", optics)]


def quality(tables: Row) -> list[Block]:
    weighings = {
        "Date": "date",
        "Sample": "sample",
        ">Dust (mg/m²)": _DENSITY,
        ">Detection limit (mg/m²)": plain("detection_limit_mg_m2", ".1f"),
        "Status": "status",
    }
    return [
        status_table("Dust densities", "Results", (row["status"] for row in tables["densities"]), {}),
        table("Weighings to doubt", (row for row in tables["densities"] if row["status"] != "ok"), weighings),
        status_table("Weighted spectra", "Results", (row["status"] for row in tables["weighted"]), {}),
    ]
