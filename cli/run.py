"""The command `sundust run`: acquire into a campaign, and show the run's progress and faults."""

import contextlib
from typing import TYPE_CHECKING, Annotated

import typer

from .arguments import ConfigFile, Directory, FaultRate, checked_config
from .output import Json, command, print_json, progress, say, warn
from .signals import stop_signals

if TYPE_CHECKING:
    from ..acquisition.station.recorder import RunEvent
    from ..acquisition.station.run import Progress


_EVENTS_TO_SHOW = ("fault", "recovery", "clock", "change")


def run(
    config_file: ConfigFile,
    directory: Directory,
    simulate: Annotated[bool, typer.Option("--simulate", help="Use simulators for the instruments.")] = False,
    start: Annotated[
        str | None, typer.Option(help="With --simulate: begin at this site time, and run as fast as possible.")
    ] = None,
    until: Annotated[str | None, typer.Option(help="Stop at this site time, such as 2026-05-11T13:00.")] = None,
    faults: FaultRate = 0.0,
    wire_log: Annotated[bool, typer.Option("--wire-log", help="Log every byte to DIR/logs/wire.log.")] = False,
    as_json: Json = False,
) -> None:
    """Acquire into a campaign, or resume it. Ctrl-C stops it safely."""
    with stop_signals() as stop_requested, progress() as report:
        from ..acquisition.site_time import iso_time, site_datetime
        from ..acquisition.station import run_station

        config = checked_config(config_file)

        def site_clock(time: float) -> str:
            return f"{site_datetime(time, config.site):%Y-%m-%dT%H:%M:%S}"

        # A closed terminal or a full log must not stop the run.
        def show_progress(state: "Progress") -> None:
            trouble = f", {len(state.problems)} problems" if state.problems else ""
            with contextlib.suppress(OSError):
                report(f"{site_clock(state.time)}: {state.sweeps} sweeps{trouble}", state.share_done)

        def show_event(event: "RunEvent") -> None:
            moment, kind, subject, text = event
            with contextlib.suppress(OSError):
                if kind == "start":
                    warn(f"Recording {config.name} into {directory}. Press Ctrl-C to stop.", None)
                elif kind in _EVENTS_TO_SHOW:
                    warn(f"{site_clock(moment)} {subject or kind}: {text}")

        end = run_station(
            config,
            directory,
            simulate=simulate,
            start=start,
            until=until,
            fault_rate=faults,
            wire_log=wire_log,
            stop_requested=stop_requested,
            on_progress=show_progress,
            on_event=show_event,
        )
    if as_json:
        print_json({"iv_curves_added": end.sweeps, "ended": iso_time(end.time, config.site), "problems": end.problems})
    else:
        say(f"Stored {end.sweeps:,} sweeps in {directory}. See the results with: {command('analyze', directory)}")
        if not config.modules:
            warn(f"{config_file} has no modules to sweep. For a bench, see `sundust bench --help`.")
        elif start and not end.sweeps and not end.problems:
            warn("A run goes on from the campaign's last reading. Give a later --until, or another folder.")
        for problem in end.problems:
            warn(f"Still open at the end: {problem}")
    if end.problems and not end.sweeps:
        warn(f"Find the cause with: {command('check', config_file)}")
        raise typer.Exit(1)
