"""The command `sundust verify`."""

from dataclasses import asdict

import typer

from .arguments import Directory
from .output import Json, bullets, print_json, say


def verify(directory: Directory, as_json: Json = False) -> None:
    """Check every file of a campaign. Exits with 0 if it is whole."""
    from ..acquisition.station.status import verify_campaign

    result = verify_campaign(directory)
    if as_json:
        print_json(asdict(result))
    else:
        say(f"{len(result.whole_files)} data files are whole, and {result.rows:,} rows can be read.")
        damage = [f"{damaged.file}: {damaged.reason}" for damaged in result.damage]
        bullets("Damaged: restore these from a backup", damage)
    if not result.ok:
        raise typer.Exit(1)
