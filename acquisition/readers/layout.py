"""Works out a text table's separator, column names, units and first data line from its beginning."""

import itertools
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from ...config.errors import InputError
from .date_cells import is_clock, is_date
from .encoding import Content
from .header_row import PROCESSING_WORDS, find_header, value_columns
from .numbers import decimal_mark
from .options import MOST_COLUMNS, ReadOptions, refuse_over
from .text_rows import SAMPLE_COLUMNS, SPACES, TextRow, best_separator, first_lines, split_rows

_NAMED_SEPARATORS = {"tab": "\t", "space": SPACES}
_EXCEL_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.DOTALL)
_CELLS_FOR_DECIMAL_MARK = 2000


@dataclass
class Layout:
    """How a text table is laid out.

    Attributes
    ----------
    separator : str
        One character.
    names : list of str
        The columns' names, all different.
    data_line : int
        The line of the first row of data, counted from 0.
    width : int
        The number of cells in a usual row, trailing empty ones included.
    value_columns : set of int
        The positions of the columns that hold numbers or times.
    sample : list of list of str
        The first rows of data.
    decimal : str or None
        The decimal mark, if the sample shows it.
    units, processing : list of str
        The row of units and the row of a logger's processing words, or empty.
    """

    separator: str
    names: list[str]
    data_line: int
    width: int
    value_columns: set[int]
    sample: list[list[str]]
    decimal: str | None
    units: list[str] = field(default_factory=list)
    processing: list[str] = field(default_factory=list)


def find_layout(text: Content, options: ReadOptions, notes: list[str]) -> Layout:
    """The layout of a table whose header may be anywhere, or missing."""
    separator, rows = sample_rows(first_lines(text), options)
    header, start = find_header(rows, options.header_line)
    layout = layout_at(rows, separator, header, start, options)
    passed_over = rows[:start] if header is None else rows[:header]
    if passed_over:
        example = " ".join(passed_over[0].cells).strip()[:50]
        notes.append(f"{len(passed_over)} line(s) above the table were passed over: {example!r}.")
    return layout


def sample_rows(
    lines: list[str], options: ReadOptions, default_separator: str | None = None
) -> tuple[str, list[TextRow]]:
    """The separator, and the lines cut by it."""
    separator = _NAMED_SEPARATORS.get(options.separator or "", options.separator)
    declaration = _EXCEL_SEPARATOR_LINE.fullmatch(lines[0])
    if declaration:
        separator = separator or declaration[1]
        lines = ["\n", *lines[1:]]
    separator = separator or default_separator or best_separator(lines)
    rows = list(split_rows(lines, separator))
    refuse_over(max((len(row.cells) for row in rows), default=0), MOST_COLUMNS, "columns")
    return separator, rows


def layout_at(rows: list[TextRow], separator: str, header: int | None, start: int, options: ReadOptions) -> Layout:
    """The layout of a table whose names are in `rows[header]`, and whose data begins with `rows[start]`."""
    sample = [row.cells for row in rows[start:]]
    columns_of_values = value_columns(rows)
    if not sample or not (columns_of_values or options.header_line):
        raise InputError("it holds no rows of numbers or dates. Check that it is the right file, and whole.")
    width = Counter(map(len, sample)).most_common(1)[0][0]
    cells_with_mark = (cell for row in sample for cell in row[:SAMPLE_COLUMNS] if "." in cell or "," in cell)
    decimal = options.decimal or decimal_mark(itertools.islice(cells_with_mark, _CELLS_FOR_DECIMAL_MARK))
    layout = Layout(separator, [], rows[start].first_line, width, columns_of_values, sample, decimal)
    if header is None:
        layout.names = _distinct_names([], width)
        return layout

    names = _names_in(rows[header], layout)
    if header > 0:
        names = _with_group_names(names, rows[header - 1].cells)
    layout.names = _distinct_names(names, width)
    for row in rows[header + 1 : start]:
        if any(cell.lower() in PROCESSING_WORDS - {"min"} for cell in row.cells):  # "min" is also a unit
            layout.processing = row.cells
        else:
            layout.units = row.cells
    return layout


def _names_in(header: TextRow, layout: Layout) -> list[str]:
    names = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in header.cells]
    names[0] = names[0].lstrip("# ") or names[0]
    if layout.separator == SPACES:
        names = _rejoined([name for name in names if name != "#"], layout.sample[0])
    filled_widths = Counter(_filled_width(row) for row in layout.sample)
    filled_width = filled_widths.most_common(1)[0][0]
    if len(names) < filled_width:
        raise InputError(
            f"line {header.first_line + 1} has {len(names)} names, but the rows have {filled_width} cells. Check for "
            "unquoted decimal commas, or give the separator (`separator`) or the line of the names (`header_line`)."
        )
    return names


def _filled_width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return max(position for position, cell in enumerate(cells, 1) if cell)


def _rejoined(words: list[str], first_row: list[str]) -> list[str]:
    """The names of a space-separated table, where spaces also part a name from its unit and a date from its time."""
    names: list[str] = []
    for word in words:
        if names and word.startswith(("(", "[")):
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) == len(first_row) - 1 and is_date(first_row[0]) and is_clock(first_row[1]):
        names.insert(1, "clock")
    return names


def _with_group_names(names: list[str], row_above: list[str]) -> list[str]:
    """A repeated name gets its group's name before it. A group's name holds until the next one, as in merged cells."""
    counts = Counter(names)
    full_names, group = [], ""
    for position, name in enumerate(names):
        if position < len(row_above) and row_above[position]:
            group = row_above[position]
        is_repeated = name and counts[name] > 1
        full_names.append(f"{group} {name}".strip() if is_repeated else name)
    return full_names


def _distinct_names(names: list[str], width: int) -> list[str]:
    """At least `width` names. A missing one becomes column_3, say, and a repeated one gets _2, _3 and so on."""
    distinct: list[str] = []
    taken: set[str] = set()
    for position in range(max(len(names), width)):
        name = names[position] if position < len(names) else ""
        candidate, copy = name or f"column_{position + 1}", 1
        while candidate in taken:
            copy += 1
            candidate = f"{name}_{copy}"
        distinct.append(candidate)
        taken.add(candidate)
    return distinct
