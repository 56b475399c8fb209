"""The text exports of Avantes' AvaSoft: "key: value" lines, then names, units and rows, separated by semicolons."""

import re

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import header_fields, number, number_rows
from ..options import ReadOptions
from ..ordinates import Scan, axis_unit, quantity_in, table_of_scans
from ..table import FileTable, Traits

_NAMES = re.compile(r"^Wave *;(.*)\n\s*(\[nm\].*)", re.MULTILINE)
_SECONDS_PER_MS = 1e-3


def detect(text: FileText) -> bool:
    return bool(_NAMES.search(text.head))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    content = text.decode()
    found = _NAMES.search(content)
    if found is None:
        return None
    names = [name.strip() for name in found[1].strip().rstrip(";").split(";")]
    x_label, *units = [unit.strip(" []") for unit in found[2].strip().split(";")]
    units += [""] * (len(names) - len(units))
    rows = number_rows(content[found.end() :].splitlines(), None, notes)
    if rows.shape[1] != len(names) + 1:
        raise InputError(f"it names {len(names) + 1} columns, but its rows have {rows.shape[1]}. Export it again.")
    scans = []
    for name, unit, values in zip(names, units, rows.T[1:], strict=False):
        name = "Reference" if name == "Ref" else name
        scans.append(Scan(name, f"{name} {unit}" if quantity_in(name) else unit, rows[:, 0], values))
    table = table_of_scans(scans, axis_unit(x_label), notes)
    header = header_fields(content[: found.start()].splitlines())
    table.metadata = dict(header)
    for key, value in header.items():
        if key.startswith("Integration time") and "ms" in f"{key} {value}" and value:
            table.metadata["integration_s"] = number(value.split()[0]) * _SECONDS_PER_MS
    return table


FORMAT = FileFormat(
    name="Avantes", detect=detect, read=read, traits=Traits(holds_spectra=True, is_array_spectrometer=True), order=33
)
