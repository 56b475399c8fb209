"""`convert`, `import` and `export`."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .arguments import Directory
from .output import Json, print_json, progress, say
from .reading import reads_files, tell

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions


@reads_files
def convert(
    options: "ReadOptions",
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table, logger file, I-V file or spectrum.")],
    as_json: Annotated[bool, typer.Option("--json", help="Describe the file and its columns instead.")] = False,
) -> None:
    """Print any supported file as clean CSV."""
    from ..acquisition.readers import read_table
    from ..acquisition.readers.files import about
    from ..acquisition.readers.meanings import recognise
    from ..acquisition.readers.time_column import in_time_order, is_time_series
    from ..acquisition.spreadsheets import write_csv

    table = read_table(file, options=options)
    with about(file):
        if is_time_series(table):
            in_time_order(table)
        columns = [column._asdict() for column in recognise(table, options)]
    if as_json:
        facts = {"format": table.format, "rows": len(table.frame), "time": table.time, "header": table.metadata}
        print_json(facts | {"columns": columns, "notes": table.notes})
        return
    tell(file, table.notes, columns)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write_csv(table.frame, sys.stdout)


@reads_files
def import_(
    options: "ReadOptions",
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or folders of them.")],
    directory: Directory,
    config_file: Annotated[Path | None, typer.Option("--config", help="The site and modules, to record.")] = None,
    name: Annotated[str | None, typer.Option(help="The module, sample or logger that the files are of.")] = None,
    kind: Annotated[str | None, typer.Option(help="series, curves, spectra or cleanings.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show how the files are understood.")] = False,
    as_json: Json = False,
) -> None:
    """Put files into a campaign, all or none. What is there already is not added again."""
    with progress() as report:
        from ..acquisition.importing import import_files
        from ..config import load_config

        config = load_config(config_file) if config_file else None
        reports = import_files(
            files,
            directory,
            options=options,
            config=config,
            kind=kind,
            name=name,
            dry_run=dry_run,
            on_progress=lambda share: report("Importing", share),
        )
    for one in reports:
        tell(one["file"], one["notes"], one["columns"])
    if as_json:
        print_json({"rows_added": sum(one["rows_added"] for one in reports), "files": reports})
        return
    for one in reports:
        verb = "would add" if dry_run else "added"
        say(f"{one['file']}: {verb} {one['rows_added']:,} rows" + (f" of {one['kind']}" if one["kind"] else ""))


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
    print_json({"files": list(map(str, written))}) if as_json else say("\n".join(f"Wrote {path}" for path in written))
