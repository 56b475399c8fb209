"""I-V curves that stand one below another in a file, each perhaps under a title, a date and the header again."""

import dataclasses
import itertools
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....config.errors import InputError
from ..current_density import density_columns, names_a_density
from ..curve_facts import facts_in_lines
from ..date_cells import is_clock, is_date
from ..dates import parse_dates
from ..delimited import read_rows
from ..file_format import FileFormat, FileText
from ..layout import Layout, find_layout
from ..meanings import describe
from ..options import LARGEST_INSTRUMENT_FILE_BYTES, ReadOptions
from ..quantities import quantity_of
from ..table import FileTable, Traits, curve_column
from ..text_rows import first_lines, split_rows
from ..units import known_unit
from ..zones import placed_in

CURVE = "curve"

_LEAST_POINTS = 3
_MOST_SIDE_BY_SIDE = 6  # more voltage columns are the points of a curve in each row
_MOST_HEADERLESS_COLUMNS = 3
_LEAST_DATED_SHARE = 0.9
_NEAR_SHORT_CIRCUIT = 0.15  # of the highest voltage
_LEAST_OVERLAP = 0.5  # of two blocks' voltage ranges, for them to be two sweeps
_ONLY_NUMBERS = re.compile(r'(?:[-+\d.,;|\s"e]|nan)+', re.IGNORECASE)
_TWO_NUMBERS = re.compile(r'[\dn.]"?[,;|\t ]+"?[-+.\dn]', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"(?<![\w/])\d+(?!\w)")
_DATE = re.compile(
    r"(?<![\d.])(?:\d{1,4}([-./])\d\d?\1\d{1,4}"
    r"|\d\d?[-. ]+[^\W\d_]{3,9}[-. ]+\d{4}|[^\W\d_]{3,9}\.? \d\d?,? \d{4})(?!\d)"
)
_CLOCK = re.compile(
    r"(?<![\d:])\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?(?: ?(?:z|utc|gmt)\b)?(?: ?[+-]\d\d:?\d\d)?", re.IGNORECASE
)
_FIELD = re.compile(r'[#\s"]*[^\W\d][^,;\t]*[,;\t][\s"]*[-+]?[\d.,]+(?:e[-+]?\d+)?[\s"]*(?:[,;\t]|$)', re.IGNORECASE)
_CONDITION_UNITS = {"poa_global": "W/m2", "temp_module": "degC", "temp_cell": "degC"}
_MODULE = re.compile(r'[#\s"]*(?:module|panel)(?:[ _]?(?:id|name|no\.?))?"?\s*[:=;,\t][\s"]*([^;,\t"]+)', re.IGNORECASE)


class _Block(NamedTuple):
    """A run of rows of numbers, with the lines of text above it."""

    above: list[str]
    first_line: int
    end_line: int


def detect(text: FileText) -> bool:
    """Only reading tells stacked curves from a plain table, so any file that is small enough is tried."""
    return len(text.content) <= LARGEST_INSTRUMENT_FILE_BYTES


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    """A point per row, with each curve's `time` and `module` where given, and its name under `curve`.

    None if the file is not of this kind.
    """
    start = _first_curve(first_lines(text.content), options)
    if start is None:
        return None
    layout, voltage = start
    lines = text.content[:].decode().split("\n")
    blocks = _without_summaries(_blocks(lines), layout)
    if len(blocks) == 1 and not _has_own_time(blocks[0]) and _is_plain_table(text, layout, options):
        return None

    notes_on_points: list[str] = []
    table = _read_points(lines, blocks, layout, options, notes_on_points)
    block_of_row = table.frame.pop(CURVE).to_numpy(int)
    headings, curve_of_block = _curves(blocks, table.frame[voltage].groupby(block_of_row), layout)
    if len(headings) == 1 and len(blocks) > 1:  # one curve with stray lines in it
        return None

    notes += notes_on_points
    continuing = np.flatnonzero(np.diff(curve_of_block) == 0) + 1
    stray = [line for position in continuing for line in blocks[position].above]
    if stray:
        notes.append(f"{len(stray)} line(s) within its curves hold no point and were left out: {stray[0][:50]!r}.")
    table.notes = notes
    _add_headings(table, headings, curve_of_block[block_of_row], layout, options)
    return table


def _is_point(line: str) -> bool:
    return bool(_ONLY_NUMBERS.fullmatch(line) and _TWO_NUMBERS.search(line) and not _DATE.search(line))


def _blocks(lines: list[str]) -> list[_Block]:
    blocks, above, position = [], [], 0
    for are_points, group in itertools.groupby(lines, _is_point):
        run = list(group)
        if are_points:
            blocks.append(_Block(above, position, position + len(run)))
        else:
            above = [line.strip() for line in run if line.strip(" \t\r\n;,")]
        position += len(run)
    return blocks


def _without_summaries(blocks: list[_Block], layout: Layout) -> list[_Block]:
    """A row or two of numbers before a header, as under "Isc, Voc", belong to the heading and are no points."""
    kept = blocks[:1]
    for block in blocks[1:]:
        last = kept[-1]
        is_short = last.end_line - last.first_line < _LEAST_POINTS
        has_other_names = bool(last.above) and not _is_header(last.above[-1], layout)
        if is_short and has_other_names and any(_is_header(line, layout) for line in block.above):
            kept[-1] = block._replace(above=last.above + block.above)
        else:
            kept.append(block)
    return kept


def _first_curve(lines: list[str], options: ReadOptions) -> tuple[Layout, str] | None:
    """The layout and the voltage column of the first block, if it is a curve that doesn't say itself which it is."""
    block = next((block for block in _blocks(lines) if block.end_line - block.first_line >= _LEAST_POINTS), None)
    if block is None:
        return None
    above, points = lines[: block.first_line], lines[block.first_line : block.end_line]
    # A date would pass for a row of data, and a title such as "Curve 1" for a header.
    without_dates = ["\n" if _DATE.search(line) or _is_point(line) else line for line in above]
    without_titles = ["\n" if _LONE_NUMBER.search(line) else line for line in above]
    # So would a line such as "Voc (V),45.5".
    without_fields = ["\n" if _FIELD.match(line) else line for line in without_dates]
    for heading in (without_fields, without_dates, without_titles):
        text = "".join([*heading, *points]).encode()
        try:
            layout = find_layout(text, options, [])
            table = read_rows(text, layout, options, [])
            voltage = _voltage_column(table, options)
        except InputError:  # the reader of plain tables says what is wrong
            continue
        if table.time or curve_column(table):
            return None
        if voltage:
            return layout, voltage
    return None


def _voltage_column(table: FileTable, options: ReadOptions) -> str | None:
    densities = density_columns(table, options)
    columns = [
        describe(table, name, options) for name in map(str, table.frame.select_dtypes(float)) if name not in densities
    ]
    voltages = [column.name for column in columns if column.quantity == "voltage"]
    if voltages:
        has_current = bool(densities) or any(column.quantity == "current" for column in columns)
        return voltages[0] if has_current and len(voltages) <= _MOST_SIDE_BY_SIDE else None
    if [column.name for column in columns[:2]] != ["column_1", "column_2"] or len(columns) > _MOST_HEADERLESS_COLUMNS:
        return None
    # A sweep comes near short circuit, whereas wavelengths start far from zero.
    values = table.frame["column_1"]
    return "column_1" if values.min() < _NEAR_SHORT_CIRCUIT * values.max() else None


def _is_plain_table(text: FileText, layout: Layout, options: ReadOptions) -> bool:
    """Whether the reader of plain tables finds this table too, and is not misled by the lines above it."""
    if options.header_line is not None or layout.names[0] == "column_1":
        return True
    try:
        return find_layout(text.content, options, []).data_line == layout.data_line
    except InputError:
        return False


def _has_own_time(block: _Block) -> bool:
    """Whether a line above holds a date and a time and nothing else, unlike "Exported on ..."."""
    lines = (re.sub(r'[#\t;,|"]+', " ", line).strip() for line in block.above)
    return any(_CLOCK.search(line) and is_date(line) for line in lines)


def _read_points(
    lines: list[str], blocks: list[_Block], layout: Layout, options: ReadOptions, notes: list[str]
) -> FileTable:
    """All blocks as one table, with the block's position under `curve`."""
    numbered = [""] * len(lines)  # the other lines stay, empty, so that messages give the file's line numbers
    for position, block in enumerate(blocks):
        rows = slice(block.first_line, block.end_line)
        numbered[rows] = [f"{position}{layout.separator}{line}" for line in lines[rows]]
    wider = dataclasses.replace(
        layout,
        names=[CURVE, *layout.names],
        units=["", *layout.units],
        processing=[],
        data_line=0,
        width=layout.width + 1,
        value_columns={0, *(column + 1 for column in layout.value_columns)},
        sample=[["0", *row] for row in layout.sample],
    )
    return read_rows("\n".join(numbered).encode(), wider, options, notes)


def _curves(
    blocks: list[_Block], voltages: "pd.api.typing.SeriesGroupBy", layout: Layout
) -> tuple[list[list[str]], np.ndarray]:
    """The lines above each curve, and the curve that each block is part of.

    A block starts a curve if it has a header or a time, or if it sweeps the voltages of the last block again.
    """
    spans = voltages.agg(["min", "max", "count"]).reindex(range(len(blocks))).to_numpy(float)
    headings: list[list[str]] = []
    curve_of_block = np.zeros(len(blocks), int)
    low, high = np.inf, -np.inf
    for position, (block, (lowest, highest, count)) in enumerate(zip(blocks, spans, strict=True)):
        is_announced = any(_is_header(line, layout) or _CLOCK.search(line) for line in block.above)
        overlap = min(high, highest) - max(low, lowest)
        sweeps_again = count >= _LEAST_POINTS and overlap > _LEAST_OVERLAP * max(high - low, highest - lowest)
        if not headings or is_announced or sweeps_again:
            headings.append(block.above)
            low, high = np.inf, -np.inf
        low, high = np.fmin(low, lowest), np.fmax(high, highest)
        curve_of_block[position] = len(headings) - 1
    _refuse_other_columns(blocks, layout)
    return headings, curve_of_block


def _cells(line: str, layout: Layout) -> list[str]:
    rows = split_rows([line.lstrip("# ")], layout.separator)
    return [cell for row in rows for cell in row.cells if cell]


def _is_header(line: str, layout: Layout) -> bool:
    """Whether it is a row of names or of units."""
    cells = _cells(line, layout)
    if len(cells) < 2 or any(cell[0].isdecimal() for cell in cells):
        return False
    if set(cells) <= {*layout.names, *layout.units} or all(map(known_unit, cells)):
        return True
    quantities = set(map(quantity_of, cells))
    return "voltage" in quantities and ("current" in quantities or any(map(names_a_density, cells)))


def _refuse_other_columns(blocks: list[_Block], layout: Layout) -> None:
    """All blocks are read by the first header, so another order or unit would give wrong values."""
    known = {tuple(_cells(line, layout)) for line in blocks[0].above}
    for block in blocks:
        for line in block.above:
            if tuple(_cells(line, layout)) not in known and _is_header(line, layout):
                raise InputError(
                    f"the curve from line {block.first_line + 1} has other columns or units than the first: "
                    f"{line[:50]!r}. Put such curves in a file of their own."
                )


def _add_headings(
    table: FileTable, headings: list[list[str]], curve_of_row: np.ndarray, layout: Layout, options: ReadOptions
) -> None:
    titles = [[line for line in lines if not _is_header(line, layout)] for lines in headings]
    frame = table.frame
    modules = pd.Series([_module_in(lines) for lines in titles], dtype=object)
    if modules.notna().any() and "module" not in frame:
        frame["module"] = modules.ffill().to_numpy()[curve_of_row]
    table.heading = [line for lines in titles for line in lines]
    facts = pd.DataFrame([facts_in_lines(lines) for lines in titles])
    in_columns = {quantity_of(str(name)) for name in frame}
    if "irradiance" in in_columns:
        in_columns.add("poa_global")
    for quantity, unit in _CONDITION_UNITS.items():
        if quantity in facts and quantity not in in_columns:
            frame[quantity], table.units[quantity] = facts[quantity].to_numpy(float)[curve_of_row], unit
    if len(titles) > 1:  # what stands above one curve need not hold for the others
        table.heading = [line for line in table.heading if facts_in_lines([line]).keys() & {"area", "current_limit"}]
    times = _times(titles, options, table.notes)
    frame[CURVE] = np.array(_names(titles, layout, are_dated=times is not None), object)[curve_of_row]
    if times is None:
        return
    table.time = "time_" if "time" in frame else "time"  # a sweep may have its own column of seconds
    frame.insert(0, table.time, times[curve_of_row])
    if times.hasnans:
        table.notes.append(f"{np.sum(times.isna())} curve(s) without a readable date and time were left out.")
        table.frame = frame[frame[table.time].notna()].reset_index(drop=True)


def _module_in(lines: list[str]) -> str | None:
    modules = [match[1].strip() for match in map(_MODULE.match, lines) if match]
    return modules[-1] if modules else None


def _names(titles: list[list[str]], layout: Layout, *, are_dated: bool) -> list[str]:
    """Each curve's title if that tells it from the others, and else its number."""
    names = [" ".join(_cells(lines[-1], layout)) if lines else "" for lines in titles]
    if not are_dated and all(names) and len(set(names)) == len(names):
        return names
    return [str(number) for number in range(1, len(titles) + 1)]


def _times(titles: list[list[str]], options: ReadOptions, notes: list[str]) -> pd.DatetimeIndex | None:
    """Each curve's time, or None if too many have none. A date holds until the next one."""
    stamps, date = [], None
    for lines in titles:
        text = "\n".join(lines)
        dates = [match[0] for match in _DATE.finditer(text)]
        clocks = [clock for clock in _CLOCK.findall(text) if is_clock(clock)]
        date = dates[-1] if dates else date
        stamps.append(f"{date} {clocks[-1]}" if date and clocks else None)
    if not any(stamps):
        return None
    times = parse_dates(pd.Series(stamps, dtype=object, name="time"), options.date_order, notes)
    dated = np.sum(times.notna())
    if dated < _LEAST_DATED_SHARE * len(times):
        notes.append(f"Only {dated} of its {len(times)} curves have a date and time, so none is used.")
        return None
    return placed_in(times, options.tz, notes)


FORMAT = FileFormat(name="stacked curves", detect=detect, read=read, traits=Traits(holds_curves=True), order=100)
