"""The XML files of Daystar's I-V tracers. Any other XML or HTML is detected here too, and refused."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number, parse_time_column
from ..options import ReadOptions
from ..table import FileTable, Traits


def detect(text: FileText) -> bool:
    return bool(re.match(r"<(\?xml|!|IV_Curves|html)", text.first_line, re.IGNORECASE))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    root = _parse_xml(text.decode())
    curves = [curve for curve in root.iter("curve") if curve.find("points/point") is not None]
    if not curves:
        raise InputError("it is XML, but holds no Daystar I-V curve. Export the data as CSV.")
    frames = [_points_of(curve) for curve in curves]
    if len(frames) > 1:
        frames = [frame.assign(curve=position) for position, frame in enumerate(frames, 1)]
    frame = pd.concat(frames, ignore_index=True).dropna(axis=1, how="all")
    unread_points = frame.reindex(columns=["Volts", "Amps"]).isna().any(axis=1).sum()
    if unread_points:
        notes.append(f"{unread_points} point(s) hold no number.")

    units = {"Volts": "V", "Amps": "A"}
    if "irradiance" in frame:
        units["irradiance"] = "W/m2"
    header = {child.tag: child.text.strip() for child in curves[0] if child.text and child.text.strip()}
    table = FileTable(frame, units=units, metadata=header, notes=notes)
    parse_time_column(table, options.date_order, options.tz)
    return table


def _parse_xml(document: str) -> ElementTree.Element:
    """The root element, with all tags in lower case and without a namespace."""
    if re.search(r"<!\s*(DOCTYPE|ENTITY)", document, re.IGNORECASE):
        raise InputError("it declares a document type or XML entities, which no tracer's file does. Remove them.")
    # The declaration may name an encoding that the text no longer has.
    without_declaration = re.sub(r"^\s*<\?xml.*?\?>", "", document, flags=re.DOTALL)
    try:
        root = ElementTree.fromstring(without_declaration)
    except ElementTree.ParseError as error:
        raise InputError(f"its XML is broken: {error}. Get a whole copy of it.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root


def _points_of(curve: ElementTree.Element) -> pd.DataFrame:
    points = curve.findall("points/point")
    module = curve.findtext("moduleid", "").strip() or curve.findtext("name", "").strip()
    return pd.DataFrame(
        {
            "time": curve.findtext("date_time", "").strip() or None,
            "Volts": [number(point.findtext("volts", "")) for point in points],
            "Amps": [number(point.findtext("amps", "")) for point in points],
            "module": module or None,
            "irradiance": _first_irradiance(curve),
        }
    )


def _first_irradiance(curve: ElementTree.Element) -> float:
    for group in curve.findall("irradiances"):
        for cell in group.itertext():
            if not np.isnan(number(cell)):
                return number(cell)
    return np.nan


FORMAT = FileFormat(name="Daystar", detect=detect, read=read, traits=Traits(holds_curves=True), order=10)
