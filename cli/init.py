"""The command `sundust init`."""

from pathlib import Path
from typing import Annotated

import typer

from .output import command, say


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
