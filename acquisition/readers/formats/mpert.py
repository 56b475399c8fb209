"""NREL's mPERT files: a curve in each row, which ends in a count n, n currents and n voltages that have no names."""

import dataclasses
import re

import numpy as np

from ....config.errors import InputError
from ..delimited import read_rows
from ..file_format import FileFormat, FileText
from ..instrument_rows import number
from ..layout import find_layout
from ..options import ReadOptions
from ..table import FileTable, Traits

_COUNT = re.compile(r"number of i-?v (curve )?(data )?(pairs|points)", re.IGNORECASE)
_HEADER_LINES = 3


def detect(text: FileText) -> bool:
    return any(_COUNT.search(line) and "," in line for line in text.head_lines[:_HEADER_LINES])


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    """The named columns, and each curve's points as two lists."""
    lines = [line.strip() for line in text.decode().splitlines() if line.strip()]
    names_line = next(position for position, line in enumerate(lines) if _COUNT.search(line))
    names = lines[names_line].split(",")
    count_column = next(position for position, name in enumerate(names) if _COUNT.search(name))
    site = {}
    if names_line == _HEADER_LINES - 1:
        site = dict(zip(lines[0].split(","), lines[1].split(","), strict=False))

    rows, broken = [], []
    for line in lines[names_line + 1 :]:
        cells = line.rstrip(",").split(",")
        named, points = cells[: count_column + 1], cells[count_column + 1 :]
        if len(named) <= count_column or len(points) != 2 * number(named[-1]):
            broken.append(line)
            continue
        half = len(points) // 2
        rows.append(",".join([*named, " ".join(points[half:]), " ".join(points[:half])]))
    if not rows:
        return None
    if broken:
        notes.append(
            f"{len(broken)} row(s) don't hold as many points as they say and were left out: {broken[0][:30]!r}."
        )

    header = ",".join([*names[: count_column + 1], "voltage (V)", "current (A)"])
    content = "\n".join([header, *rows]).encode()
    options = dataclasses.replace(options, separator=",", header_line=1, tz=_zone(site) or options.tz)
    table = read_rows(content, find_layout(content, options, notes), options, notes)
    _refuse_other_order(table)
    table.metadata = site
    module = next((value for key, value in site.items() if "module" in key.lower()), None)
    if module:
        table.frame["module"] = module
    return table


def _zone(site: dict[str, str]) -> str | None:
    """The header gives it in hours from UTC."""
    hours = next((number(value) for key, value in site.items() if "time zone" in key.lower()), np.nan)
    if not abs(hours) <= 14:
        return None
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}"


def _refuse_other_order(table: FileTable) -> None:
    """Nothing names the points, so the voltages are checked against the row's own Voc and Isc."""
    if not {"Voc (V)", "Isc (A)"} <= set(table.frame) or table.frame["Isc (A)"].dtype.kind != "f":
        return
    brightest = table.frame.iloc[int(table.frame["Isc (A)"].fillna(0).argmax())]
    highest = max(map(number, str(brightest["voltage (V)"]).split()))
    if abs(highest - brightest["Isc (A)"]) < abs(highest - brightest["Voc (V)"]) / 2:
        raise InputError("its rows end in voltages and then currents, unlike an mPERT file's. Put the currents first.")


FORMAT = FileFormat(name="mPERT", detect=detect, read=read, traits=Traits(holds_curves=True), order=52)
