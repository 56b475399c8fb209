"""The files of I-V tracers that are no plain table: Daystar's XML, PVStand's text and ivcurves' JSON."""

import itertools
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .dates import parse_dates
from .instrument_rows import number, number_rows
from .options import ReadOptions
from .table import FileTable
from .zones import placed_in


def read_daystar(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    if re.search(r"<!\s*(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise InputError("it declares a document type or XML entities, which no tracer's file does. Remove them.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text, flags=re.DOTALL))
    except ElementTree.ParseError as error:
        raise InputError(f"its XML is broken: {error}. Get a whole copy of it.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    curves = [curve for curve in root.iter("curve") if curve.find("points/point") is not None]
    if not curves:
        raise InputError("it is XML, but holds no Daystar I-V curve. Export the data as CSV.")
    frames = [_daystar_curve(curve, position, len(curves)) for position, curve in enumerate(curves, 1)]
    frame = pd.concat(frames, ignore_index=True).dropna(axis=1, how="all")
    if unread := frame.reindex(columns=["Volts", "Amps"]).isna().any(axis=1).sum():
        notes.append(f"{unread} point(s) hold no number.")
    facts = {child.tag: child.text.strip() for child in curves[0] if child.text and child.text.strip()}
    return _dated(FileTable(frame, "Daystar", units={"Volts": "V", "Amps": "A"}, metadata=facts, notes=notes), options)


def _daystar_curve(curve: ElementTree.Element, position: int, count: int) -> pd.DataFrame:
    def first_number(tag: str) -> float:
        values = (number(text) for group in curve.findall(tag) for text in group.itertext())
        return next((value for value in values if not np.isnan(value)), np.nan)

    points = curve.findall("points/point")
    columns = {name: [number(point.findtext(name.lower(), "")) for point in points] for name in ("Volts", "Amps")}
    module = (curve.findtext("moduleid", "").strip() or curve.findtext("name", "").strip()) or None
    context = {"module": module, "irradiance": first_number("irradiances"), "curve": position if count > 1 else None}
    return pd.DataFrame({"time": curve.findtext("date_time", "").strip() or None} | columns | context)


def read_pvstand(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = text.splitlines()
    start = next(position for position, line in enumerate(lines) if line.lstrip().lower().startswith("u_raw"))
    rows = [[cell.strip() for cell in line.split("\t")] for line in lines[:start] if line.strip()]
    facts: dict[str, str] = {}
    for names, values in itertools.pairwise(rows):
        if names[0].lower() in ("date", "pmax"):
            facts |= {name.lower(): value for name, value in zip(names, values, strict=False) if name}
    names = lines[start].split()
    frame = pd.DataFrame(number_rows(lines[start + 1 :], len(names), notes), columns=names)
    if "date" in facts:
        frame.insert(0, "time", f"{facts['date']} {facts.get('time', '')}")
    frame = frame.assign(module=facts.get("module"), irradiance=number(facts.get("e0_pyr", "")))
    table = FileTable(frame.dropna(axis=1, how="all"), "PVStand", metadata=facts, notes=notes)
    return _dated(table, options, "dmy")


def read_ivcurves_json(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    """The test sets of the ivcurves benchmark."""
    try:
        frames = [
            pd.DataFrame(
                {name: [number(str(value)) for value in curve[name]] for name in ("Voltages", "Currents")}
            ).assign(Index=float(curve.get("Index", position)))
            for position, curve in enumerate(json.loads(text)["IV Curves"], 1)
        ]
        frame = pd.concat(frames, ignore_index=True).rename(columns={"Index": "curve"})
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError("it is JSON, but no whole set of ivcurves I-V curves. Export the data as CSV.") from None
    return FileTable(frame, "ivcurves", units={"Voltages": "V", "Currents": "A"}, notes=notes)


def _dated(table: FileTable, options: ReadOptions, order: str | None = None) -> FileTable:
    if "time" in table.frame:
        times = parse_dates(table.frame.pop("time").astype(object), options.date_order or order, table.notes)
        if times.hasnans:
            table.notes.append("Its date and time can't be read.")
        else:
            table.frame.insert(0, "time", placed_in(times, options.tz, table.notes))
            table.time = "time"
    if "irradiance" in table.frame:
        table.units["irradiance"] = "W/m2"
    return table
