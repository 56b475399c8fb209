"""The command `sundust verify`."""

import typer

from .arguments import Directory
from .output import Json, bullets, print_json, say


def verify(directory: Directory, as_json: Json = False) -> None:
    """Check every file of a campaign. Exits with 0 if it is whole."""
    from ..acquisition.station.status import verify_campaign

    result = verify_campaign(directory)
    if as_json:
        print_json(result)
    else:
        say(f"{len(result['whole_files'])} data files are whole, and {result['rows']:,} rows can be read.")
        bullets("Damaged: restore these from a backup", ["{file}: {reason}".format(**one) for one in result["damage"]])
    raise typer.Exit(0 if result["ok"] else 1)
