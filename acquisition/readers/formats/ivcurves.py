"""The JSON test sets of the ivcurves benchmark. Any other JSON is detected here too, and refused."""

import json
import re
from typing import Any

import pandas as pd

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number
from ..options import ReadOptions
from ..table import FileTable, Traits


def detect(text: FileText) -> bool:
    return bool(re.match(r'\[?\s*\{\s*("|$)', text.first_line))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    document = text.decode()
    try:
        curves = json.loads(document)["IV Curves"]
        frames = [_points_of(curve, position) for position, curve in enumerate(curves, 1)]
        frame = pd.concat(frames, ignore_index=True)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError("it is JSON, but no whole set of ivcurves I-V curves. Export the data as CSV.") from None
    return FileTable(frame, units={"Voltages": "V", "Currents": "A"}, notes=notes)


def _points_of(curve: Any, position: int) -> pd.DataFrame:
    voltages = [number(str(value)) for value in curve["Voltages"]]
    currents = [number(str(value)) for value in curve["Currents"]]
    return pd.DataFrame({"Voltages": voltages, "Currents": currents}).assign(curve=float(curve.get("Index", position)))


FORMAT = FileFormat(name="ivcurves", detect=detect, read=read, traits=Traits(holds_curves=True), order=20)
