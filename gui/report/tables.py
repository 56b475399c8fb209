"""Records as tables of text."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from ...analysis import notation
from ...analysis.tables import definition

Row = Mapping[str, Any]
Cell = str | Callable[[Row], str]
"""A key of the row, or what to make of the row."""

MISSING = "–"


class Table(NamedTuple):
    title: str
    headings: list[str]
    """One that starts with > is aligned right."""
    rows: list[list[str]]
    note: str = ""
    folded: bool = False
    kind: str = "table"

    def __bool__(self) -> bool:
        return bool(self.rows)


def report_table(result: definition.Table, *, fold_over: int = 30) -> Table:
    """A result table, typeset. A long one opens on a click."""
    headings = [f">{column.heading}" if column.is_number else column.heading for column in result.columns]
    rows = [
        [
            _typeset(cell) if column.is_number or cell == notation.MISSING else cell
            for column, cell in zip(result.columns, row, strict=True)
        ]
        for row in result.rows()
    ]
    return Table(result.title, headings, rows, result.note, len(rows) > fold_over)


def table(
    title: str, rows: Iterable[Row] | None, columns: Mapping[str, Cell], note: str = "", *, fold_over: int = 30
) -> Table:
    """Columns without a value are left out. A long table opens on a click."""
    cells = [[cell(row) if callable(cell) else text(row.get(cell)) for cell in columns.values()] for row in rows or ()]
    kept = [at for at in range(len(columns)) if any(row[at] != MISSING for row in cells)]
    headings = list(columns)
    shown = [[row[at] for at in kept] for row in cells]
    return Table(title, [headings[at] for at in kept], shown, note, len(cells) > fold_over)


def status_table(title: str, unit: str, statuses: Iterable[str] | Mapping[str, int], meanings: Row) -> Table:
    counts = Counter(statuses)
    rows = (
        {"status": status, "count": count, "share": count / counts.total(), "meaning": meanings.get(status)}
        for status, count in counts.most_common()
    )
    share = {f">{unit}": plain("count", ",.0f"), ">Share (%)": plain("share", ".1f", 100)}
    return table(title, rows, {"Status": "status", **share, "Meaning": "meaning"})


def text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return MISSING if value is None or value == "" else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float | None, layout: str, scale: float = 1) -> str:
    return _typeset(notation.number(value, layout, scale))


def with_interval(value: float | None, u: float | None, layout: str, scale: float = 1) -> str:
    return _typeset(notation.with_interval(value, u, layout, scale))


def _typeset(figure: str) -> str:
    return MISSING if figure == notation.MISSING else figure.replace("-", "−")


def loss(ratio: float | None) -> float | None:
    return None if ratio is None else 1 - ratio


def plain(key: str, layout: str, scale: float = 1) -> Cell:
    return lambda row: number(row.get(key), layout, scale)


def spread(key: str, layout: str, scale: float = 1, *, u: str | None = None) -> Cell:
    return lambda row: with_interval(row.get(key), row.get(u or f"{key}_u"), layout, scale)


def tested(key: str, layout: str, scale: float = 1) -> Callable[[Row], str]:
    """For a result of few degrees of freedom, whose 95 % interval is its detection limit."""
    return lambda row: _typeset(notation.with_margin(row[key], row["detection_limit"], layout, scale))


def loss_spread(key: str) -> Cell:
    return lambda row: with_interval(loss(row[key]), row[f"{key}_u"], ".2f", 100)


def p_value(row: Row) -> str:
    return "< 0.001" if row["p_value"] is not None and row["p_value"] < 0.001 else number(row["p_value"], ".3f")
