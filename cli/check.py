"""The command `sundust check`."""

from dataclasses import asdict
from typing import Annotated

import typer

from .arguments import ConfigFile, checked_config
from .output import Json, bullets, print_json, say, table


def check(
    config_file: ConfigFile,
    simulate: Annotated[bool, typer.Option("--simulate", help="Use simulators for the instruments.")] = False,
    as_json: Json = False,
) -> None:
    """Validate a config, then identify and read each instrument."""
    from ..acquisition.station.commissioning import check_instruments
    from ..instruments.links.ports import serial_ports

    config = checked_config(config_file)
    ports = serial_ports()
    checked = check_instruments(config, simulate=simulate)
    failed = [one for one in checked if one.failure]
    if as_json:
        listed = [dict(zip(("device", "description", "serial_number"), port, strict=True)) for port in ports]
        print_json({"ok": not failed, "ports": listed, "instruments": [asdict(one) for one in checked]})
    else:
        say(f"{config_file} is valid: {len(config.modules)} modules, {len(checked)} instruments.")
        table("Serial ports on this PC", ["Port", "Description", "USB serial number"], ports)
        rows = (
            [
                one.name,
                one.failure or "ok",
                one.identity or "-",
                ", ".join("{quantity} {value:.5g} {unit}".format(**reading) for reading in one.readings),
            ]
            for one in checked
        )
        table("Simulated instruments" if simulate else "Instruments", ["Name", "Result", "Identity", "Readings"], rows)
        bullets("To fix", [f"{one.name}: {one.advice}" for one in failed])
    raise typer.Exit(1 if failed else 0)
