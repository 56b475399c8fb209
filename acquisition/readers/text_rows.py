"""Cuts lines of text into rows of cells, finds the separator that does it best, and tells values from text."""

import csv
import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...config.errors import InputError
from .date_cells import is_clock, is_date
from .encoding import Content
from .numbers import NO_VALUE, is_number, is_number_list
from .options import LONGEST_LINE_BYTES, refuse_over

SPACES = " "
"""As a separator, it stands for any run of spaces and tabs."""
SAMPLE_COLUMNS = 60

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_MOST_SAMPLE_LINES = 250
_LEAST_SAMPLE_LINES = 20
_SAMPLE_BYTES = 200_000

# The score of a separator.
_SCORED_ROWS = 30
_SCORE_WITHOUT_VALUES = 0.2
_SINGLE_COLUMN_FACTOR = 0.3
_UNCUT_ROWS_FACTOR = 0.3
_SPACES_FACTOR = 0.8

csv.field_size_limit(LONGEST_LINE_BYTES)


class TextRow(NamedTuple):
    """A row's trimmed cells, and the lines that it spans, counted from 0. `end_line` is the one after its last."""

    cells: list[str]
    first_line: int
    end_line: int


def first_lines(text: Content) -> list[str]:
    """The beginning of a file, from which its layout is worked out."""
    lines, position = [], 0
    while position < len(text) and len(lines) < _MOST_SAMPLE_LINES:
        if position >= _SAMPLE_BYTES and len(lines) >= _LEAST_SAMPLE_LINES:
            break
        end = text.find(b"\n", position) + 1 or len(text)
        refuse_over(end - position, LONGEST_LINE_BYTES, "bytes in a line")
        lines.append(text[position:end].decode())
        position = end
    if not any(line.strip() for line in lines):
        raise InputError("it is empty. Export it again.")
    return lines


def split_rows(lines: Iterable[str], separator: str) -> Iterator[TextRow]:
    """The rows of the lines, except empty ones and Markdown code fences."""
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first_line = 0
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not cells[0].startswith("```"):
                yield TextRow(cells, first_line, reader.line_num)
            first_line = reader.line_num
    except csv.Error:
        raise InputError(f"a quotation mark near line {first_line + 1} is never closed. Remove or close it.") from None


@functools.lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date, a clock time or a list of numbers."""
    return is_number(cell) or is_date(cell) or is_clock(cell) or is_number_list(cell)


def is_text(cell: str) -> bool:
    """Whether a cell is neither a value nor a sign for a missing one."""
    return cell not in NO_VALUE and not is_value(cell)


def best_separator(lines: list[str]) -> str:
    return max(_SEPARATORS, key=lambda separator: _separator_score(lines, separator))


def _separator_score(lines: list[str], separator: str) -> float:
    """How well a separator cuts the lines into rows of one length whose cells are values."""
    rows = [row.cells for row in split_rows(lines, separator)]
    rows = rows[len(rows) // 2 :][-_SCORED_ROWS:]  # well below any header
    if not rows:
        return 0
    width, rows_of_that_width = Counter(map(len, rows)).most_common(1)[0]
    cells = [cell for row in rows for cell in row[:SAMPLE_COLUMNS] if cell]
    share_of_values = sum(not is_text(cell) for cell in cells) / len(cells)
    score = (share_of_values + _SCORE_WITHOUT_VALUES) * (1 + rows_of_that_width / len(rows))
    if width == 1:
        score *= _SINGLE_COLUMN_FACTOR
    # A cell of text that holds a stronger separator is more likely a row that was not cut.
    stronger = "\t;,|" if separator == SPACES else "\t;"
    uncut_cells = sum(any(mark in cell for mark in stronger) and is_text(cell) for cell in cells)
    if uncut_cells > len(rows) / 2:
        score *= _UNCUT_ROWS_FACTOR
    if separator == SPACES:
        score *= _SPACES_FACTOR
    return score
