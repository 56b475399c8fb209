"""The arguments and options that `station` and `plant` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def column_option(help: str) -> Any:
    """An option that names a column of the file."""
    return typer.Option(metavar="COL", help=help)


Columns = list[str] | None
File = Annotated[Path, typer.Argument(metavar="FILE", help="A table with a time in each row.")]
Gamma = Annotated[float | None, typer.Option(help="The power's temperature coefficient per K, such as -0.004.")]
Rain = Annotated[str | None, column_option("Rain, if it is not found by its name.")]
Log = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of cleaning dates, and perhaps of arrays.")]
Set = Annotated[
    Columns, typer.Option("--set", metavar="NAME=NUMBER", help="Change a constant, such as events.cleaning_rain_mm=5.")
]
Daily = Annotated[bool, typer.Option(help="Whether --json lists every day.")]
Report = Annotated[Path | None, typer.Option("--report", metavar="FILE", help="Also write an HTML report.")]
