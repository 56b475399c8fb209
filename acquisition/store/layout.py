"""The tables of the campaign format, their columns and units, and `Table`, which holds one as NumPy arrays."""

import datetime as dt
import json
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
SWEEPS, READINGS, EVENTS, IN_FORCE = "sweeps", "readings", "events", "in_force"
SPECTRA, SCAN_POINTS, WEIGHINGS = "spectra", "scan_points", "weighings"
SINGLE_TABLES = (EVENTS, SPECTRA, SCAN_POINTS, WEIGHINGS)
TIME_UNIT = "seconds since 1970-01-01 00:00:00 UTC"

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")  # an HDF5 string ends at a NUL, and must be valid UTF-8
_ESCAPED_IN_PATHS = re.compile(rf"[%/]|^\.\Z|{_UNSTORABLE.pattern}")


class Column(NamedTuple):
    """How a column is stored. One that is `per_point` has a row of values for each sweep or spectrum."""

    dtype: Any
    unit: str | None
    """None stands for the unit of the table's quantity."""
    per_point: bool = False


_TIME, _FLAGS, _TEXT = Column(np.float64, TIME_UNIT), Column(np.uint16, "1"), Column(object, "")
_EVENT = {"time": _TIME, "id": Column(np.int64, "1"), "kind": _TEXT, "subject": _TEXT, "text": _TEXT, "details": _TEXT}
_OF_MEASUREMENT = {"time": _TIME, "measurement": Column(np.int64, "1"), "sample": _TEXT, "label": _TEXT}
COLUMNS: dict[str, dict[str, Column]] = {
    SWEEPS: {
        "time": _TIME,
        "duration": Column(np.float32, "s"),
        "voltage": Column(np.float64, "V", per_point=True),
        "current": Column(np.float64, "A", per_point=True),
        "temp_module": Column(np.float64, "degC"),
        "poa_before": Column(np.float64, "W/m2"),
        "poa_after": Column(np.float64, "W/m2"),
        "flags": _FLAGS,
    },
    READINGS: {
        "time": _TIME,
        "duration": Column(np.float32, "s"),
        **dict.fromkeys(("value", "min", "max", "last"), Column(np.float64, None)),
        "count": Column(np.uint16, "1"),
        "flags": _FLAGS,
    },
    SCAN_POINTS: {
        **_OF_MEASUREMENT,
        **dict.fromkeys(("state", "mount", "polarisation"), _TEXT),
        **dict.fromkeys(("angle", "angle_read"), Column(np.float64, "degree")),
        **dict.fromkeys(("wavelength", "wavelength_read"), Column(np.float64, "nm")),
        **dict.fromkeys(("value", "value_u"), Column(np.float64, "V")),
        "flags": _FLAGS,
    },
    WEIGHINGS: {
        **_OF_MEASUREMENT,
        "instrument": _TEXT,
        **dict.fromkeys(("gross", "empty_before", "empty_after"), Column(np.float64, "mg")),
        "flags": _FLAGS,
    },
    SPECTRA: {
        **_OF_MEASUREMENT,
        **dict.fromkeys(("instrument", "value_unit"), _TEXT),
        "angle": Column(np.float64, "degree"),
        "integration": Column(np.float64, "s"),
        "wavelength": Column(np.float64, "nm", per_point=True),
        "value": Column(np.float64, "see value_unit", per_point=True),
        "flags": _FLAGS,
    },
    EVENTS: _EVENT,
    IN_FORCE: _EVENT,
}

Key = tuple[str, ...]
"""A table: (SWEEPS, module), (READINGS, instrument, quantity) or one of SINGLE_TABLES."""


class Record(NamedTuple):
    """One row on its way to the journal."""

    key: Key
    time: float
    values: dict[str, Any]


class Table(NamedTuple):
    """Stored rows, as an array for each column. `unit` is the quantity's, for a table of readings."""

    columns: dict[str, NDArray[Any]]
    unit: str = ""

    def rows(self, chosen: NDArray[Any]) -> "Table":
        """By a mask, or by positions."""
        return Table({name: values[chosen] for name, values in self.columns.items()}, self.unit)

    def frame(self) -> "pd.DataFrame":
        """A column with a value for each point holds one array a row."""
        import pandas as pd  # slow to import, and a run does without

        columns = {name: list(values) if values.ndim == 2 else values for name, values in self.columns.items()}
        return pd.DataFrame(columns)


def storable(text: str) -> str:
    """File names and the headers of imported files can hold characters that HDF5 refuses."""
    return _UNSTORABLE.sub("\ufffd", text)


def event(time: float, kind: str, subject: str = "", text: str = "", **details: Any) -> Record:
    """A row for the table of events. `details` must be fit for JSON."""
    values = {"kind": kind, "subject": storable(subject), "text": storable(text), "details": json.dumps(details)}
    return Record((EVENTS,), time, values)


def month_of(time: float) -> str:
    """The UTC month, as 2026-05."""
    # On Windows, fromtimestamp refuses times before 1970.
    return (dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=time)).isoformat()[:7]


def path_of(key: Key) -> str:
    """The table's HDF5 path. Names are users' text, so whatever would change the path is percent-encoded."""

    def escape(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))

    return "/".join(_ESCAPED_IN_PATHS.sub(escape, name) for name in key)


def key_of(path: str) -> Key:
    """The inverse of `path_of`."""
    return tuple(unquote(name, errors="surrogatepass") for name in path.split("/"))


def padded(rows: Sequence[Any]) -> NDArray[np.float64]:
    """Rows of any lengths as one matrix, filled up with NaN."""
    matrix = np.full((len(rows), max(map(len, rows), default=0)), np.nan)
    for target, row in zip(matrix, rows, strict=True):
        target[: len(row)] = row
    return matrix


def table_from_rows(kind: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    """`kind` is a key of COLUMNS, and each row has a value for all of that kind's columns."""
    columns = {}
    for name, column in COLUMNS[kind].items():
        values = [row[name] for row in rows]
        if column.per_point:
            values = padded(values)
        columns[name] = np.asarray(values, column.dtype)
    return Table(columns, rows[-1].get("unit", "") if rows else "")


def join(tables: Sequence[Table]) -> Table:
    """One table in time order. Shorter sweeps are padded with NaN."""
    columns = {}
    for name, first in tables[0].columns.items():
        pieces = [table.columns[name] for table in tables]
        if first.ndim == 2:
            width = max(piece.shape[1] for piece in pieces)
            pieces = [np.pad(piece, ((0, 0), (0, width - piece.shape[1])), constant_values=np.nan) for piece in pieces]
        columns[name] = np.concatenate(pieces)
    joined = Table(columns, tables[-1].unit)
    if (np.diff(columns["time"]) < 0).any():
        return joined.rows(np.argsort(columns["time"], kind="stable"))
    return joined
