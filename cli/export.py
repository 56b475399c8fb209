"""The command `sundust export`."""

from pathlib import Path
from typing import Annotated

import typer

from .arguments import Directory
from .output import Json, print_json, progress, say


def export(
    directory: Directory,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="NAME.xlsx, NAME.h5, NAME.csv, or a folder for CSV files.")
    ],
    only: Annotated[
        list[str] | None, typer.Option(help="readings, sweeps, spectra, events, results, or one result table.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", help="Leave out readings before this site time.")] = None,
    until: Annotated[str | None, typer.Option(help="Leave out readings after it.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
    as_json: Json = False,
) -> None:
    """Write a campaign's readings and results as CSV, xlsx or one HDF5 file."""
    with progress() as report:
        from ..analysis.campaign.export import export_campaign
        from ..config import InputError

        if out.is_file() and not force:
            raise InputError(f"{out} exists. Name another file, or add --force to replace it.")
        written = export_campaign(
            directory,
            out,
            only=only or (),
            start=start,
            until=until,
            on_progress=lambda share: report("Exporting", share),
        )
    if as_json:
        print_json({"files": [str(path) for path in written]})
        return
    for path in written:
        say(f"Wrote {path}")
