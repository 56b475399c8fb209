"""The command `sundust status`: what a campaign holds, and how healthy it is."""

import dataclasses
import datetime as dt
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .arguments import Directory
from .output import Json, bullets, print_json, say, show_table

if TYPE_CHECKING:
    from ..acquisition.station.status import CampaignStatus

_EXIT_PROBLEM = 1
_EXIT_NOT_RUNNING = 2


def status(
    directory: Directory,
    monitor: Annotated[bool, typer.Option("--monitor", help="Also exit with 2 if no run is going.")] = False,
    as_json: Json = False,
) -> None:
    """Show what is recorded and how healthy it is. Exits with 1 if there is a problem."""
    from ..acquisition.station.status import campaign_status

    state = campaign_status(directory)
    if as_json:
        print_json(dataclasses.asdict(state, dict_factory=_with_iso_times))
    else:
        _show(state)
    if monitor and not state.running:
        raise typer.Exit(_EXIT_NOT_RUNNING)
    if state.problems:
        raise typer.Exit(_EXIT_PROBLEM)


def _with_iso_times(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        name: value.isoformat(timespec="seconds") if isinstance(value, dt.datetime) else value for name, value in fields
    }


def _show(state: "CampaignStatus") -> None:
    from ..analysis.tables.status import clock_text, instrument_health_table

    say(_headline(state), "bold")
    counts = f"{state.iv_curves:,} I-V curves of {len(state.modules)} modules and {state.readings:,} readings"
    if state.first:
        zone = "UTC" if state.name is None else "site time"  # without a config there is no site
        counts += f", from {clock_text(state.first)} to {clock_text(state.last)} {zone}"
    say(counts)
    say(f"{state.disk_free_bytes / 1e9:,.1f} GB of disk space left")
    show_table(instrument_health_table(state))
    due = [f"{entry.instrument} ({entry.quantity}): {entry.due}" for entry in state.calibrations_due]
    bullets("Calibrations due", due)
    if state.problems:
        bullets("Problems", state.problems)
    else:
        say("\nNo problems.", "green")


def _headline(state: "CampaignStatus") -> str:
    name = state.name or "Campaign"
    if state.simulated:
        name += " (simulated)"
    if state.running:
        return f"{name}: running"
    if state.interrupted:
        return f"{name}: not running, after a run was cut off"
    return f"{name}: not running"
