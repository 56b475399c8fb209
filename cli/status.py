"""The command `sundust status`."""

from typing import Annotated, Any

import typer

from .arguments import Directory
from .output import Json, bullets, print_json, say, table

_PROBLEM, _NOT_RUNNING = 1, 2


def status(
    directory: Directory,
    monitor: Annotated[bool, typer.Option("--monitor", help="Also exit with 2 if no run is going.")] = False,
    as_json: Json = False,
) -> None:
    """Show what is recorded and how healthy it is. Exits with 1 if there is a problem."""
    from ..acquisition.station.status import campaign_status

    state = campaign_status(directory)
    print_json(state) if as_json else _show(state)
    raise typer.Exit(_NOT_RUNNING if monitor and not state["running"] else _PROBLEM if state["problems"] else 0)


def _show(state: dict[str, Any]) -> None:
    def clock(time: str | None) -> str:
        return time[:19].replace("T", " ") if time else "never"

    run = "running" if state["running"] else "not running" + ", after a run was cut off" * state["interrupted"]
    say(f"{state['name'] or 'Campaign'}{' (simulated)' * state['simulated']}: {run}", "bold")
    zone = "UTC" if state["name"] is None else "site time"  # without a config there is no site
    span = f", from {clock(state['first'])} to {clock(state['last'])} {zone}" if state["first"] else ""
    say(
        f"{state['iv_curves']:,} I-V curves of {len(state['modules'])} modules and {state['readings']:,} readings{span}"
    )
    say(f"{state['disk_free_bytes'] / 1e9:,.1f} GB of disk space left")
    table(
        "Instruments (retries and failures are of the latest run, faults of the whole campaign)",
        ["Name", "Last reading", ">Retries", ">Failures", ">Faults", "Values"],
        (
            [
                one["name"],
                clock(one["last_reading"]),
                *(str(one[count]) for count in ("retries", "failures", "faults")),
                ", ".join(f"{name} {value:.5g}" for name, value in one["values"].items()),
            ]
            for one in state["instruments"]
        ),
    )
    bullets("Calibrations due", ["{instrument} ({quantity}): {due}".format(**due) for due in state["calibrations_due"]])
    bullets("Problems", state["problems"]) if state["problems"] else say("\nNo problems.", "green")
