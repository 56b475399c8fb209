"""Typesets result tables for the report's template, with true minus signs and dashes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from ...analysis import notation
from ...analysis.tables import definition
from ...analysis.tables.definition import Column, TableDefinition, percent

_MISSING = "–"
_MOST_UNFOLDED_ROWS = 30


class Table(NamedTuple):
    """A table of text, as the page's template takes it. A folded one opens on a click."""

    title: str
    headings: list[str]
    """One that starts with > is aligned right."""
    rows: list[list[str]]
    note: str = ""
    folded: bool = False
    kind: str = "table"

    def __bool__(self) -> bool:
        return bool(self.rows)


def report_table(result: definition.Table, *, fold_over: int = _MOST_UNFOLDED_ROWS) -> Table:
    """A result table, typeset. It is folded if it has more than `fold_over` rows."""
    headings = [f">{column.heading}" if column.is_number else column.heading for column in result.columns]
    rows = []
    for row in result.rows():
        cells = zip(result.columns, row, strict=True)
        rows.append([_typeset(cell, is_number=column.is_number) for column, cell in cells])
    return Table(result.title, headings, rows, result.note, folded=len(rows) > fold_over)


def status_table(
    title: str, counted_things: str, statuses: Iterable[str] | Mapping[str, int], meanings: Mapping[str, str]
) -> Table:
    """How often each status occurs, and what it means. `statuses` has one for each thing, or their counts."""
    counts = Counter(statuses)
    rows = [
        {"status": status, "count": count, "share": count / counts.total(), "meaning": meanings.get(status, "")}
        for status, count in counts.most_common()
    ]
    columns = [
        Column("status", "Status"),
        Column("count", counted_things, layout=",.0f"),
        percent("share", "Share", ".1f"),
        Column("meaning", "Meaning"),
    ]
    return report_table(TableDefinition("statuses", title, columns).fill(pd.DataFrame(rows)))


def number(value: float | None, layout: str, scale: float = 1) -> str:
    """A number for a tile."""
    return _typeset(notation.number(value, layout, scale), is_number=True)


def _typeset(cell: str, *, is_number: bool) -> str:
    if cell == notation.MISSING:
        return _MISSING
    return cell.replace("-", "−") if is_number else cell
