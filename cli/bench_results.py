"""What `optics` and `dust` print for a campaign."""

from pathlib import Path
from typing import Any

from .output import bullets, number, print_json, say, table

_TABLES = {
    "dust": ("densities", "weeks", "coatings"),
    "optics": ("weighted", "soiling_ratios", "weeks", "lines", "coatings", "spectra"),
}


def show_campaign(path: Path, *, topic: str, as_json: bool) -> None:
    from ..acquisition.store import Campaign
    from ..analysis.campaign.bench import analyze_bench, bench_findings
    from ..analysis.records import as_records

    results, simulated = analyze_bench(path), Campaign(path).simulated
    tables = {name: as_records(results.tables()[name]) for name in _TABLES[topic] if as_json or name != "spectra"}
    if as_json:
        facts = {"simulated": simulated, "findings": bench_findings(results), "notes": results.notes}
        print_json(facts | {name.replace("densities", "samples"): rows for name, rows in tables.items()})
        return
    say(f"Bench results{' (simulated data)' * simulated}; ± is a 95 % interval", "bold")
    if not any(tables.values()):
        say("There are none yet. `sundust bench` guides a measurement.")
    table(
        "By week",
        ["Date", "Sample", ">Days", ">Rain mm", ">Dust mg/m²", ">Δτ points"],
        (
            [
                row["date"],
                row["sample"],
                number(row["days"], ".0f"),
                number(row["rain"], ".1f"),
                _spread(row, "density_mg_m2", "density_u_mg_m2", ".1f"),
                _spread(row, "delta_tau", "delta_tau_u", ".2f", 100),
            ]
            for row in tables["weeks"]
        ),
    )
    if topic == "optics" and tables["weighted"]:
        _show_latest(tables)
    bullets("Findings", bench_findings(results))
    bullets("Notes", results.notes)


def _show_latest(tables: dict[str, list[dict[str, Any]]]) -> None:
    latest = max(row["measurement"] for row in tables["weighted"])
    table(
        f"The latest measurement ({latest}), weighted by sunlight",
        ["Sample", "Quantity", ">Angle", "Light", ">%", "Status"],
        (
            [
                row["sample"],
                row["quantity"],
                number(row["angle"], "g"),
                row["polarisation"],
                _spread(row, "value", "u", ".2f", 100),
                row["status"],
            ]
            for row in tables["weighted"]
            if row["measurement"] == latest
        ),
    )
    table(
        "Soiling ratio to expect from it, for generic cells",
        ["Technology", ">Angle", ">%"],
        (
            [row["technology"], number(row["angle"], "g"), _spread(row, "soiling_ratio", "soiling_ratio_u", ".2f", 100)]
            for row in tables["soiling_ratios"]
            if row["measurement"] == latest and row["polarisation"] == "unpolarised"
        ),
    )


def _spread(row: dict[str, Any], value: str, u: str, layout: str, scale: float = 1) -> str:
    return "-" if row[value] is None else f"{number(row[value], layout, scale)} ± {number(row[u], layout, 2 * scale)}"
