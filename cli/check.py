"""The command `sundust check`."""

from dataclasses import asdict
from typing import Annotated

import typer

from .arguments import ConfigFile, checked_config
from .flags import with_flags
from .output import Json, bullets, print_json, say, show_table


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
    results = check_instruments(config, simulate=simulate)
    failed = [result for result in results if result.failure]
    for result in failed:
        result.advice = with_flags(result.advice or "")
    if as_json:
        listed_ports = [
            {"device": device, "description": description, "serial_number": serial_number}
            for device, description, serial_number in ports
        ]
        print_json({"ok": not failed, "ports": listed_ports, "instruments": [asdict(result) for result in results]})
    else:
        from ..analysis.tables.status import instrument_check_table, serial_port_table

        say(f"{config_file} is valid: {len(config.modules)} modules, {len(results)} instruments.")
        show_table(serial_port_table(ports))
        show_table(instrument_check_table(results, simulated=simulate))
        bullets("To fix", [f"{result.name}: {result.advice}" for result in failed])
    if failed:
        raise typer.Exit(1)
