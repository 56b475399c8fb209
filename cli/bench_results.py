"""What `optics` and `dust` print for a campaign."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .output import bullets, print_json, say, show_table

if TYPE_CHECKING:
    from ..analysis.campaign.bench import BenchResults

_JSON_TABLES = {
    "dust": ("densities", "weeks", "coatings"),
    "optics": ("weighted", "soiling_ratios", "weeks", "lines", "coatings", "spectra"),
}
_JSON_KEYS = {"densities": "samples"}  # as for a file of weighings


def show_campaign(path: Path, *, topic: str, method: str, file_settings: Sequence[str], as_json: bool) -> None:
    """`topic` is the command. `file_settings` are those given that only apply to files, and so are refused."""
    from ..acquisition.store import Campaign
    from ..analysis._common import as_records
    from ..analysis.campaign.bench import analyze_bench
    from ..analysis.findings.bench import bench_findings
    from ..config import InputError

    if file_settings:
        flag = "--" + file_settings[0].replace("_", "-")
        raise InputError(f"{flag} is for files, and {path} is a campaign. Leave it out; --method applies to both.")
    results = analyze_bench(path, method=method)
    simulated = Campaign(path).simulated
    tables = {name: results.tables()[name] for name in _JSON_TABLES[topic]}
    if as_json:
        facts = {"simulated": simulated, "method": method, "findings": bench_findings(results), "notes": results.notes}
        print_json(facts | {_JSON_KEYS.get(name, name): as_records(table) for name, table in tables.items()})
        return
    subject = "Bench results (simulated data)" if simulated else "Bench results"
    say(f"{subject}, by the {method} method", "bold")
    if all(table.empty for table in tables.values()):
        say("There are none yet. `sundust bench` guides a measurement.")
    _show_tables(results, topic)
    bullets("Findings", bench_findings(results))
    bullets("Notes", results.notes)


def _show_tables(results: "BenchResults", topic: str) -> None:
    from ..analysis.tables.bench import COATINGS, LINES, SOILING_RATIOS, WEEKS, WEIGHTED

    show_table(WEEKS.fill(results.weeks))
    if topic == "optics":
        show_table(LINES.fill(results.lines))
    show_table(COATINGS.fill(results.coatings))
    if topic != "optics" or results.weighted.empty:
        return
    latest = results.weighted["measurement"].max()
    for definition, table in ((WEIGHTED, results.weighted), (SOILING_RATIOS, results.soiling_ratios)):
        if len(table):
            title = f"{definition.title}: the latest measurement ({latest})"
            show_table(definition.fill(table[table["measurement"] == latest], title=title))
