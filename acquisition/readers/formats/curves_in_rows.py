"""Transposed I-V curves: a labelled row of voltages and one of currents, such as an HT tracer's VOpc and IOpc."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....config.errors import InputError
from ..current_density import names_a_density
from ..curve_points import LEAST_POINTS
from ..file_format import FileFormat, FileText
from ..instrument_rows import number
from ..numbers import NO_VALUE
from ..options import ReadOptions
from ..quantities import quantity_of
from ..table import FileTable, Traits
from ..text_rows import split_rows
from ..units import known_unit

_LABELLED_ROW = re.compile(r'[,;\t]*"?([^\W\d][^,;\t"]*)"?([,;\t])(?:[^\d,;\t]{1,8}\2)?"?\s*[-+.]?\d')
# HT's tracers give each curve as measured, at operating conditions, and translated to STC.
_HT_LABEL = re.compile(r"([VI])[ _]?(opc|stc)\b", re.IGNORECASE)


class _Row(NamedTuple):
    label: str
    unit: str
    values: np.ndarray


def _quantity(label: str) -> str | None:
    match = _HT_LABEL.match(label)
    if match:
        return "voltage" if match[1].upper() == "V" else "current"
    return quantity_of(label) or ("current" if names_a_density(label) else None)


def _separator(text: FileText) -> str | None:
    """That of the first long row of voltages or currents."""
    for line in text.head_lines:
        match = _LABELLED_ROW.match(line)
        if match and line.count(match[2]) >= LEAST_POINTS and _quantity(match[1]) in ("voltage", "current"):
            return match[2]
    return None


def detect(text: FileText) -> bool:
    return _separator(text) is not None


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    """A point per row, with the curve's number under `curve`. None if the rows prove to be no curves."""
    lines = text.decode().splitlines()
    rows: dict[str | None, list[_Row]] = {"voltage": [], "current": []}
    heading = []
    for line in split_rows(lines, _separator(text) or ","):
        row = _labelled_row(line.cells)
        if row is None:
            heading.append(lines[line.first_line])
        elif _quantity(row.label) in rows:
            rows[_quantity(row.label)].append(row)
    voltages, currents = _as_measured(rows["voltage"]), _as_measured(rows["current"])
    if not (voltages and currents):
        return None
    if len(voltages) < len(rows["voltage"]):
        notes.append("Its curves that are translated to STC were left out, and the measured ones are read.")
    if len(voltages) == 1:
        voltages *= len(currents)
    if len(voltages) != len(currents):
        raise InputError(f"it has {len(voltages)} rows of voltages but {len(currents)} of currents. Export it again.")

    (voltage_name, voltage_unit), (current_name, current_unit) = (
        _column(voltages, "voltage"),
        _column(currents, "current"),
    )
    curves = []
    for position, (voltage, current) in enumerate(zip(voltages, currents, strict=True), 1):
        if len(voltage.values) != len(current.values):
            raise InputError(
                f"curve {position} has {len(voltage.values)} voltages but {len(current.values)} currents. "
                "Export it again."
            )
        curves.append(
            pd.DataFrame({"curve": str(position), voltage_name: voltage.values, current_name: current.values})
        )
    units = {name: unit for name, unit in ((voltage_name, voltage_unit), (current_name, current_unit)) if unit}
    return FileTable(pd.concat(curves, ignore_index=True), units=units, notes=notes, heading=heading)


def _labelled_row(cells: list[str]) -> _Row | None:
    """None unless a label, and perhaps a unit, are followed by enough numbers and nothing else."""
    filled = [position for position, cell in enumerate(cells) if cell]
    label, *entries = cells[filled[0] : filled[-1] + 1]
    unit = entries.pop(0).strip("[]()") if entries and known_unit(entries[0]) and np.isnan(number(entries[0])) else ""
    values = np.array([number(entry) for entry in entries])
    if len(values) < LEAST_POINTS or any(entries[gap] not in NO_VALUE for gap in np.flatnonzero(np.isnan(values))):
        return None
    return _Row(label, unit, values)


def _as_measured(rows: list[_Row]) -> list[_Row]:
    return [row for row in rows if "stc" not in row.label.lower()] or rows


def _column(rows: list[_Row], quantity: str) -> tuple[str, str]:
    """The name and the unit of the one column that the rows become. The name keeps what the label says of the unit."""
    if len({(row.unit, re.sub(r"[\s_]*\d+", "", row.label).casefold()) for row in rows}) > 1:
        labels = ", ".join(dict.fromkeys(repr(f"{row.label} {row.unit}".strip()) for row in rows))
        raise InputError(f"its rows of {quantity} differ in label or unit: {labels}. Make them all alike.")
    label, unit, _ = rows[0]
    return _HT_LABEL.sub(quantity, label), unit


FORMAT = FileFormat(name="curves in rows", detect=detect, read=read, traits=Traits(holds_curves=True), order=53)
