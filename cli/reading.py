"""What the commands that read files share: the flags that say how to read one, and the report of how it was read."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from .output import warn

_MOST_COLUMNS_DESCRIBED = 30


def _flag(kind: Any, *names: str, help: str, metavar: str | None = None) -> Any:
    return Annotated[kind, typer.Option(*names, help=help, metavar=metavar)]


_FLAGS = {
    "tz": _flag(str | None, help="The zone of times that state none: Europe/Oslo or +01:00.", metavar="ZONE"),
    "time": _flag(list[str] | None, help="The time column. Repeat it for a time split over several.", metavar="COL"),
    "date_order": _flag(str | None, help="dmy, mdy or ymd.", metavar="ORDER"),
    "columns": _flag(list[str] | None, "--column", help="What a column measures, or skip.", metavar="COL=QUANTITY"),
    "units": _flag(list[str] | None, "--unit", help="A column's unit.", metavar="COL=UNIT"),
    "rain": _flag(str | None, help="interval, or total if it accumulates.", metavar="KIND"),
    "missing": _flag(list[float] | None, help="A number that stands for no value.", metavar="CODE"),
    "decimal": _flag(str | None, help="The decimal mark.", metavar="MARK"),
    "separator": _flag(str | None, help="One character, tab or space.", metavar="SEP"),
    "encoding": _flag(str | None, help="Such as cp1252.", metavar="NAME"),
    "header_line": _flag(int | None, help="The line of the column names; 0 for none.", metavar="N"),
    "sheet": _flag(str | None, help="A workbook's sheet.", metavar="NAME"),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Replaces the command's parameter `options` by the flags, and passes them to it as ReadOptions."""
    own_parameters = [
        parameter for name, parameter in inspect.signature(command).parameters.items() if name != "options"
    ]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _FLAGS.items()
    ]

    @functools.wraps(command)
    def command_with_flags(**arguments: Any) -> None:
        from ..acquisition.readers.options import ReadOptions

        given = {}
        for name in _FLAGS:
            value = arguments.pop(name)
            if value not in (None, []):
                given[name] = _by_column(value) if name in ("columns", "units") else value
        command(options=ReadOptions(**given), **arguments)

    setattr(command_with_flags, "__signature__", inspect.Signature([*own_parameters, *flags]))  # noqa: B010 - it is no attribute of functions
    command_with_flags.__annotations__ = {
        parameter.name: parameter.annotation for parameter in (*own_parameters, *flags)
    }
    return command_with_flags


def _by_column(texts: list[str]) -> dict[str, str]:
    """From texts of the form COLUMN=VALUE. The column's name may hold a = too."""
    from ..config import InputError

    values = {}
    for text in texts:
        if "=" not in text.strip("="):
            raise InputError(f"'{text}' needs a column and a value, as \"Power=kW\".")
        column, _, value = text.rpartition("=")
        values[column.strip()] = value.strip()
    return values


def files_in(paths: Iterable[Path]) -> list[Path]:
    from ..acquisition.readers import files  # pandas is slow to import

    return files.files_in(paths)


def _described(column: Mapping[str, Any]) -> str:
    basis = f", {column['basis']}" if column["basis"] in ("assumed", "from its values") else ""
    unit = f"{column['unit']}{basis}" if column["unit"] else "unit unknown"
    return f"{column['name']} = {column['quantity']} ({unit})"


def report_reading(file: Path | str, notes: Iterable[str], columns: Iterable[Mapping[str, Any]] = ()) -> None:
    """Say on stderr how a file was understood."""
    descriptions = [_described(column) for column in columns if column["quantity"] not in (None, "skip")]
    if len(descriptions) > _MOST_COLUMNS_DESCRIBED:
        descriptions = [*descriptions[:_MOST_COLUMNS_DESCRIBED], "…"]
    if descriptions:
        warn(f"{Path(file).name}: {'; '.join(descriptions)}", "dim")
    for note in dict.fromkeys(notes):
        warn(f"{Path(file).name}: {note}")
