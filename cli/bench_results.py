"""What `optics` and `dust` print for a campaign."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis.notation import SYMBOLS, number, with_interval
from .output import bullets, print_json, say, table

_TABLES = {
    "dust": ("densities", "weeks", "coatings"),
    "optics": ("weighted", "soiling_ratios", "weeks", "lines", "coatings", "spectra"),
}


def show_campaign(path: Path, *, topic: str, method: str, unused: Mapping[str, object], as_json: bool) -> None:
    """`unused` are the flags for files, each with whether it was given."""
    from ..acquisition.store import Campaign
    from ..analysis._common import as_records
    from ..analysis.campaign.bench import analyze_bench
    from ..analysis.findings.bench import bench_findings
    from ..config import InputError

    if flags := [f"--{name.replace('_', '-')}" for name, given in unused.items() if given]:
        raise InputError(f"{flags[0]} is for files, and {path} is a campaign. Leave it out; --method applies to both.")
    results, simulated = analyze_bench(path, method=method), Campaign(path).simulated
    tables = {name: as_records(results.tables()[name]) for name in _TABLES[topic] if as_json or name != "spectra"}
    if as_json:
        facts = {"simulated": simulated, "method": method, "findings": bench_findings(results), "notes": results.notes}
        print_json(facts | {name.replace("densities", "samples"): rows for name, rows in tables.items()})
        return
    say(f"Bench results{' (simulated data)' * simulated}, by the {method} method; ± is a 95 % interval", "bold")
    if not any(tables.values()):
        say("There are none yet. `sundust bench` guides a measurement.")
    show_weeks(tables["weeks"])
    if topic == "optics" and tables["weighted"]:
        _show_latest(tables)
    bullets("Findings", bench_findings(results))
    bullets("Notes", results.notes)


def show_weeks(weeks: list[dict[str, Any]]) -> None:
    table(
        "By week",
        ["Date", "Sample", ">Days", ">Rain mm", ">Dust mg/m²", ">Δτ points"],
        (
            [
                row["date"],
                row["sample"],
                number(row["days"], ".0f"),
                number(row["rain"], ".1f"),
                with_interval(row["density_mg_m2"], row["density_u_mg_m2"], ".1f"),
                with_interval(row["delta_tau"], row["delta_tau_u"], ".2f", 100),
            ]
            for row in weeks
        ),
    )


def _show_latest(tables: dict[str, list[dict[str, Any]]]) -> None:
    latest = max(row["measurement"] for row in tables["weighted"])
    table(
        f"The latest measurement ({latest}), weighted by sunlight",
        ["Sample", "Quantity", ">Angle", "Light", ">%", "Status"],
        (
            [
                row["sample"],
                SYMBOLS[row["quantity"]],
                number(row["angle"], "g"),
                row["polarisation"],
                with_interval(row["value"], row["u"], ".2f", 100),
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
            [
                row["technology"],
                number(row["angle"], "g"),
                with_interval(row["soiling_ratio"], row["soiling_ratio_u"], ".2f", 100),
            ]
            for row in tables["soiling_ratios"]
            if row["measurement"] == latest and row["polarisation"] == "unpolarised"
        ),
    )
