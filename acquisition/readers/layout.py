"""Works out a text table's separator, header and first data line from its beginning."""

import csv
import functools
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...config.errors import InputError
from .dates import is_clock, is_date
from .encoding import Content
from .numbers import NO_VALUE, decimal_mark, is_number, is_number_list
from .options import LONGEST_LINE_BYTES, MOST_COLUMNS, ReadOptions, refuse_over
from .units import known_unit

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES, _SAMPLE_BYTES, _SAMPLE_COLUMNS = 250, 200_000, 60
_PROCESSING = {"avg", "smp", "min", "max", "tot", "std", "wvc", "tmn", "tmx", "smm"}
_TOA5_FACTS = ("station", "logger_model", "logger_serial", "logger_os", "program", "signature", "table")

csv.field_size_limit(LONGEST_LINE_BYTES)


class Row(NamedTuple):
    cells: list[str]
    first_line: int
    """Counted from 0."""
    end_line: int


@dataclass
class Layout:
    separator: str
    names: list[str]
    data_line: int
    width: int
    """The fields of a usual row, trailing empty ones included."""
    value_columns: set[int]
    sample: list[list[str]]
    decimal: str | None
    units: list[str] = field(default_factory=list)
    processing: list[str] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """The rows that hold anything but a comment or a code fence."""
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not cells[0].startswith("```"):
                yield Row(cells, start, reader.line_num)
            start = reader.line_num
    except csv.Error:
        raise InputError(f"a quotation mark near line {start + 1} is never closed. Remove or close it.") from None


@functools.lru_cache(maxsize=4096)
def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell) or is_number_list(cell)


def _is_text(cell: str) -> bool:
    return cell not in NO_VALUE and not _is_value(cell)


def _is_annotation(cells: list[str]) -> bool:
    """Whether it is a row of units, or of a logger's processing words."""
    said = [cell for cell in cells[:_SAMPLE_COLUMNS] if cell]
    if "I" in said or "i" in said:  # V and G beside it look like units, but are names too
        return False
    known = [
        cell
        for cell in said
        if known_unit(cell) or cell.lower() in _PROCESSING or re.fullmatch(r"-|[\[(].*[\])]", cell)
    ]
    return len(known) >= 0.4 * len(said) and not any(_is_value(cell) and cell != "1" for cell in said)


def find_layout(text: Content, options: ReadOptions, notes: list[str]) -> Layout:
    lines = first_lines(text)
    separator = {"tab": "\t", "space": SPACES}.get(options.separator or "", options.separator)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.DOTALL):
        separator, lines[0] = separator or declared[1], "\n"
    if toa5 := re.match(r'"?TOA5"?(.)', lines[0], re.IGNORECASE):
        separator = separator or toa5[1]
    separator = separator or max(_SEPARATORS, key=lambda one: _fitness(lines, one))
    rows = list(split_rows(lines, separator))
    refuse_over(max((len(row.cells) for row in rows), default=0), MOST_COLUMNS, "columns")
    if toa5 := next((number for number, row in enumerate(rows[:5], 1) if row.cells[0].upper() == "TOA5"), 0):
        rows = rows[toa5 - 1 :]
    typical = [row.cells for row in rows[len(rows) // 2 :] if not row.cells[0].startswith("#")]
    values = _value_columns(typical)
    header, start = (1, _first_dated(rows)) if toa5 else _header_and_start(rows, values, options.header_line)
    data = [row.cells for row in rows[start:]]
    if not data or not (values or options.header_line):
        raise InputError("it holds no rows of numbers or dates. Check that it is the right file, and whole.")
    width = Counter(map(len, data)).most_common(1)[0][0]
    cells = (cell for row in data for cell in row[:_SAMPLE_COLUMNS] if "." in cell or "," in cell)
    decimal = options.decimal or decimal_mark(itertools.islice(cells, 2000))
    layout = Layout(separator, [], rows[start].first_line, width, values, data, decimal)
    _name_columns(layout, rows, header, start)
    if toa5:
        layout.metadata = dict(zip(_TOA5_FACTS, rows[0].cells[1:], strict=False))
    elif above := rows[: start if header is None else header]:
        notes.append(
            f"{len(above)} line(s) above the table were passed over: {' '.join(above[0].cells).strip()[:50]!r}."
        )
    return layout


def first_lines(text: Content) -> list[str]:
    lines, position = [], 0
    while position < len(text) and len(lines) < _SAMPLE_LINES and (position < _SAMPLE_BYTES or len(lines) < 20):
        end = text.find(b"\n", position) + 1 or len(text)
        refuse_over(end - position, LONGEST_LINE_BYTES, "bytes in a line")
        lines.append(text[position:end].decode())
        position = end
    if not any(map(str.strip, lines)):
        raise InputError("it is empty. Export it again.")
    return lines


def _fitness(lines: list[str], separator: str) -> float:
    """How well a separator cuts the lines into rows of one length whose cells are values."""
    rows = [row.cells for row in split_rows(lines, separator)]
    rows = rows[len(rows) // 2 :][-30:]
    if not rows:
        return 0
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    cells = [cell for row in rows for cell in row[:_SAMPLE_COLUMNS] if cell]
    share = sum(not _is_text(cell) for cell in cells) / len(cells)
    # A cell of text that holds a stronger separator is more likely a row that was not cut.
    marks = "\t;,|" if separator == SPACES else "\t;"
    uncut = sum(any(mark in cell for mark in marks) and _is_text(cell) for cell in cells) / len(rows)
    return (
        (share + 0.2)
        * (1 + alike / len(rows))
        * (1 if width > 1 else 0.3)
        * (0.3 if uncut > 0.5 else 1)
        * (0.8 if separator == SPACES else 1)
    )


def _value_columns(rows: list[list[str]]) -> set[int]:
    columns = itertools.zip_longest(*(row[: 10 * _SAMPLE_COLUMNS] for row in rows[-15:]), fillvalue="")
    return {
        number for number, cells in enumerate(columns) if 0 < sum(map(_is_value, cells)) >= sum(map(_is_text, cells))
    }


def _first_dated(rows: list[Row]) -> int:
    return next(
        (number for number, row in enumerate(rows) if number > 1 and any(map(_is_value, row.cells[:2]))), len(rows)
    )


def _header_and_start(rows: list[Row], values: set[int], header_line: int | None) -> tuple[int | None, int]:
    def naming(row: Row) -> int:
        """2 for a row of names, 1 for names of which most are numbers, 0 for data, and -1 for a title."""
        cells = [row.cells[column] if column < len(row.cells) else "" for column in sorted(values)]
        words = [cell for cell in cells if _is_text(cell) or cell == "-"]
        if not words or (cells and is_date(cells[0]) and not cells[0].isdigit()):
            return 0 if any(cells) else -1
        if 2 * sum(map(bool, cells)) <= len(cells):
            return -1
        return 2 if 2 * len(words) > len(cells) else int(_is_text(cells[0]))

    if header_line == 0:
        return None, next((number for number, row in enumerate(rows) if naming(row) == 0), 0)
    if header_line:
        header = next((number for number, row in enumerate(rows) if row.end_line >= header_line), len(rows))
    else:
        kinds = [naming(row) for row in rows]
        runs = [
            (len(run := list(group)), run[0])
            for data, group in itertools.groupby(range(len(rows)), lambda n: kinds[n] == 0)
            if data
        ]
        # A block of export details can have a row of numbers too, but not several.
        start = next((first for length, first in runs if length >= min(2, max(runs)[0])), len(rows))
        above = [number for number in range(start) if kinds[number] > 0 and not _is_comment(rows[number], values)]
        header = max(above, key=lambda n: (not _is_annotation(rows[n].cells), kinds[n], n), default=None)
        if header is None and 0 < start < len(rows) and _looks_like_names(rows[start - 1]):
            header = start - 1  # too short for its rows, which is reported
        if header is None:
            return None, next((first for _, first in runs), len(rows))
    start = header + 1
    while start < min(len(rows), header + 3) and _is_annotation(rows[start].cells) and naming(rows[start]):
        start += 1
    return header, start


def _looks_like_names(row: Row) -> bool:
    return sum(map(_is_text, row.cells)) >= 2 and not row.cells[0].startswith("#")


def _is_comment(row: Row, values: set[int]) -> bool:
    return row.cells[0].startswith("#") and len(row.cells) <= max(values, default=0)


def _name_columns(layout: Layout, rows: list[Row], header: int | None, start: int) -> None:
    widths = Counter(max(n for n, cell in enumerate(row, 1) if cell) for row in layout.sample)
    filled = widths.most_common(1)[0][0]
    if header is None:
        layout.names = [f"column_{number}" for number in range(1, layout.width + 1)]
        return
    names = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in rows[header].cells]
    names[0] = names[0].lstrip("# ") or names[0]
    if layout.separator == SPACES:
        names = _rejoined([name for name in names if name != "#"], layout)
    if len(names) < filled:
        raise InputError(
            f"line {rows[header].first_line + 1} has {len(names)} names, but the rows have {filled} cells. Check for "
            "unquoted decimal commas, or give the separator (--separator) or the line of the names (--header-line)."
        )
    for row in rows[header + 1 : start]:
        is_processing = any(cell.lower() in _PROCESSING - {"min"} for cell in row.cells)
        layout.processing, layout.units = (row.cells, layout.units) if is_processing else (layout.processing, row.cells)
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    if repeated and header:  # a row of groups above tells them apart
        groups = itertools.accumulate([*rows[header - 1].cells, *[""] * len(names)], lambda last, cell: cell or last)
        names = [
            f"{group} {name}".strip() if name in repeated else name for name, group in zip(names, groups, strict=False)
        ]
    taken: set[str] = set()
    for number, name in enumerate([*names, *[""] * (layout.width - len(names))], 1):
        candidates = (f"{name}_{copy}" if copy > 1 else name or f"column_{number}" for copy in itertools.count(1))
        layout.names.append(next(one for one in candidates if one not in taken))
        taken.add(layout.names[-1])


def _rejoined(names: list[str], layout: Layout) -> list[str]:
    """Spaces also part a name from its unit, and a date from its time."""
    joined: list[str] = []
    for name in names:
        joined[-1:] = [f"{joined[-1]} {name}"] if joined and name.startswith(("(", "[")) else [*joined[-1:], name]
    first = layout.sample[0]
    if len(joined) == len(first) - 1 and is_date(first[0]) and is_clock(first[1]):
        joined.insert(1, "clock")
    return joined
