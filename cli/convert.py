"""The command `sundust convert`: prints a file as clean CSV, or describes its columns."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .flags import with_flags
from .output import print_json
from .reading import reads_files, report_reading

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
    from ..acquisition.readers.files import errors_naming_file
    from ..acquisition.readers.meanings import recognise
    from ..acquisition.readers.time_column import in_time_order, is_time_series
    from ..acquisition.store.spreadsheets import write_csv

    table = read_table(file, options=options)
    with errors_naming_file(file):
        if is_time_series(table):
            in_time_order(table)
        columns = [column._asdict() for column in recognise(table, options)]
    if as_json:
        facts = {"format": table.format, "rows": len(table.frame), "time": table.time, "header": table.metadata}
        print_json(facts | {"columns": columns, "notes": [with_flags(note) for note in table.notes]})
        return
    report_reading(file, table.notes, columns)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write_csv(table.frame, sys.stdout)
