"""The header of Campbell Scientific's TOA5 text files, for the logger's driver and for the file reader.

A TOA5 file begins with four rows: the logger's environment, the columns' names, their units, and how the logger
processed each column (such as Avg or Smp). The records follow.
"""

from collections.abc import Sequence
from typing import NamedTuple

MARK = "TOA5"
"""The first cell of the environment row."""
ENVIRONMENT_FIELDS = ("station", "logger_model", "logger_serial", "logger_os", "program", "signature", "table")
"""The cells of the environment row that follow the mark."""


def parse_environment(cells: Sequence[str]) -> dict[str, str]:
    """The environment row's cells by the names in `ENVIRONMENT_FIELDS`. A short row gives fewer."""
    return dict(zip(ENVIRONMENT_FIELDS, cells[1:], strict=False))


class Header(NamedTuple):
    """The four rows. `environment` is by the names in `ENVIRONMENT_FIELDS`; `units` and `processing` are by column."""

    environment: dict[str, str]
    names: list[str]
    units: dict[str, str]
    processing: dict[str, str]


def parse_header(rows: Sequence[Sequence[str]]) -> Header | None:
    """The header as a logger's software writes it, from its four rows. None if the environment row is not whole."""
    environment, names, units, processing = rows
    if len(environment) <= len(ENVIRONMENT_FIELDS):
        return None
    return Header(
        parse_environment(environment),
        list(names),
        dict(zip(names, units, strict=False)),
        dict(zip(names, processing, strict=False)),
    )
