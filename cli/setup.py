"""`init` and `check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .arguments import ConfigFile, checked_config
from .output import Json, bullets, command, print_json, say, table


def init(
    preset: Annotated[str, typer.Argument(metavar="PRESET", help="kalkbult, two-module or kjeller.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The config file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented config to start from."""
    from ..config import InputError, preset_text

    text = preset_text(preset)
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name a file for the config, such as {file / 'station.toml'}.")
    if file.exists() and not force:
        raise InputError(f"{file} exists. Name another file, or add --force to replace it.")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")
    say(f"Wrote {file}. Edit it, then try it with: {command('check', file)} --simulate")


def check(
    config_file: ConfigFile,
    simulate: Annotated[bool, typer.Option("--simulate", help="Use simulators for the instruments.")] = False,
    as_json: Json = False,
) -> None:
    """Validate a config, then identify and read each instrument."""
    from ..acquisition.commissioning import check_instruments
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
