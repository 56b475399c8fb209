"""The command `sundust simulate`: serve a config's instruments on loopback ports, for another process to use."""

import time
from pathlib import Path
from typing import Annotated

import typer

from .arguments import ConfigFile, FaultRate, checked_config
from .output import Json, command, print_json, say, table
from .signals import stop_signals

_DEFAULT_FAULT_RATE = 0.02  # when kinds of fault are named without a rate
_POLL_S = 0.2


def simulate(
    config_file: ConfigFile,
    start: Annotated[str | None, typer.Option(help="The world's site time at the start, for sun at any hour.")] = None,
    faults: FaultRate = 0.0,
    fault_kinds: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            help="Only this kind: late, lost, garbled, digit, truncated, doubled, unplugged or power-cycle.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Serve on free ports, and write a config with those addresses here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Serve a config's instruments as simulators on this PC, until Ctrl-C."""
    from ..acquisition.site_time import parse_time
    from ..config import InputError
    from ..instruments.simulators.faults import Faults
    from ..instruments.simulators.serving import readdressed, served_world

    config = checked_config(config_file)
    if out and out.resolve() == config_file.resolve():
        raise InputError("--out would replace the config itself. Name another file.")
    if fault_kinds and not faults:
        faults = _DEFAULT_FAULT_RATE
    fault_source = Faults(faults, fault_kinds or (), config.simulation.seed)
    begin = parse_time(start, config.site) if start else None
    with (
        stop_signals() as stop_requested,
        served_world(config, start=begin, faults=fault_source, keep_ports=not out) as server,
    ):
        if not out and any(address != served for address, served in server.addresses.items()):
            out = config_file.with_suffix(".simulated.toml")
        if out:
            out.write_text(readdressed(config.text, server.addresses), encoding="utf-8")
        served = {name: server.addresses[entry.address] for name, entry in config.instruments.items()}
        if as_json:
            print_json({"config": str(out or config_file), "addresses": served})
        else:
            table("", ["Instrument", "Address"], served.items())
            say(f"Serving. Press Ctrl-C to stop. In another terminal: {command('run', out or config_file, 'campaign')}")
        while not stop_requested():
            time.sleep(_POLL_S)
