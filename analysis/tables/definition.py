"""What a table definition is, and the table of text that it makes from a result's DataFrame."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..notation import MISSING, number, rate_text, with_interval, with_margin

_SMALLEST_P_VALUE = 0.001


@dataclass(frozen=True)
class Column:
    """One column of a result, as people see it.

    Attributes
    ----------
    key : str
        Its name in the result's DataFrame, in JSON and in exported files.
    label : str
        Its heading, without the unit.
    unit : str
        The unit in which it is shown, after `scale`.
    layout : str, optional
        A format such as ".2f". Only numbers have one, and they are aligned right.
    scale : float
        The factor from the stored value to the shown one: 100 shows a fraction in %.
    stored_unit : str, optional
        The unit of the stored value, for exported files. By default "1" for a fraction shown in %, else `unit`.
    u : str, optional
        The key of its standard uncertainty. The cell then ends in ± twice that, a 95 % interval.
    margin : str, optional
        The key of half its 95 % interval, where that is known already, as Student's is.
    as_loss : bool
        Whether to show 1 - value, for a soiling ratio that is shown as a loss.
    is_p_value : bool
        Whether a tiny value is shown as "< 0.001".
    derive : callable, optional
        Makes the shown values from the whole frame, for a column that is not stored as it is shown.
    shown : bool
        False for a column that is only exported.
    """

    key: str
    label: str
    unit: str = ""
    layout: str | None = None
    scale: float = 1.0
    stored_unit: str | None = None
    u: str | None = None
    margin: str | None = None
    as_loss: bool = False
    is_p_value: bool = False
    derive: Callable[[pd.DataFrame], Any] | None = None
    shown: bool = True

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_number(self) -> bool:
        return self.layout is not None

    def values(self, frame: pd.DataFrame) -> pd.Series:
        """What the column shows, before scaling. All are missing if the frame lacks it."""
        if self.derive is not None and len(frame):
            return pd.Series(self.derive(frame), frame.index)
        if self.key not in frame:
            return pd.Series(np.nan, frame.index)
        return 1 - frame[self.key].astype(float) if self.as_loss else frame[self.key]

    def text(self, value: Any, spread: float | None = None) -> str:
        """One cell. `spread` is the row's value of `u` or of `margin`."""
        if value is None or value is pd.NA or value is pd.NaT:
            return MISSING
        if self.layout is None:
            return as_text(value)
        if self.is_p_value and value < _SMALLEST_P_VALUE:
            return f"< {_SMALLEST_P_VALUE}"
        if self.u and self.unit == "%/day":
            return rate_text(float(value), spread)
        if self.u:
            return with_interval(float(value), spread, self.layout, self.scale)
        if self.margin:
            return with_margin(float(value), spread, self.layout, self.scale)
        return number(float(value), self.layout, self.scale)


def percent(key: str, label: str, layout: str = ".2f", **more: Any) -> Column:
    """A fraction that is shown in %."""
    return Column(key, label, "%", layout, 100, "1", **more)


def as_text(value: Any) -> str:
    """A cell that is no measured number: a name, a date, a count, or yes and no."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(value, float):
        return number(value, ".7g")
    return str(value) or MISSING


@dataclass(frozen=True)
class TableDefinition:
    """A result table. `name` is its key in JSON and its name in exported files."""

    name: str
    title: str
    columns: Sequence[Column]
    note: str = ""

    def fill(self, frame: pd.DataFrame | None, *, title: str | None = None) -> "Table":
        """The table for these rows. A column without any value is left out."""
        frame = pd.DataFrame() if frame is None else frame.reset_index(drop=True)
        columns = [column for column in self.columns if column.shown and _has_values(column.values(frame))]
        return Table(self.title if title is None else title, columns, frame, self.note)

    def stored_unit(self, key: str) -> str | None:
        """The unit of a stored column or of its uncertainty. None if the definition does not know the column."""
        for column in self.columns:
            if key in (column.key, column.u, column.margin):
                unit = column.unit if column.stored_unit is None else column.stored_unit
                return unit or ("1" if column.is_number else "")
        return None


class Table:
    """A definition with its rows. A cell's text is made when it is asked for, as the app shows few of many rows."""

    def __init__(self, title: str, columns: Sequence[Column], frame: pd.DataFrame, note: str = "") -> None:
        self.title, self.columns, self.frame, self.note = title, list(columns), frame, note
        self.values = [column.values(frame) for column in columns]
        spread_keys = [column.u or column.margin for column in columns]
        self._spreads = [frame[key].to_numpy(float, na_value=np.nan) if key in frame else None for key in spread_keys]

    def __len__(self) -> int:
        return len(self.frame) if self.columns else 0

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def text_at(self, row: int, column: int) -> str:
        spreads = self._spreads[column]
        return self.columns[column].text(self.values[column].iloc[row], None if spreads is None else spreads[row])

    def rows(self) -> list[list[str]]:
        return [[self.text_at(row, column) for column in range(len(self.columns))] for row in range(len(self))]

    def take(self, rows: Sequence[int] | np.ndarray) -> "Table":
        """The same table with these rows, in this order."""
        return Table(self.title, self.columns, self.frame.iloc[list(rows)].reset_index(drop=True), self.note)


def raw_table(frame: pd.DataFrame) -> Table:
    """Any frame under its own column names, for raw data that has no definition."""
    frame = frame.rename(columns=str).reset_index(drop=True)
    columns = [Column(str(name), str(name), layout=_raw_layout(dtype.kind)) for name, dtype in frame.dtypes.items()]
    return Table("", columns, frame)


def _raw_layout(kind: str) -> str | None:
    return {"f": ".7g", "i": ".0f", "u": ".0f"}.get(kind)


def _has_values(values: pd.Series) -> bool:
    known = values.dropna()
    return bool(len(known)) and (known.dtype.kind != "O" or bool((known.astype(str) != "").any()))
