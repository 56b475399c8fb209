"""The files of spectrometers and ellipsometers: Spectral Evolution, Ocean Optics and Woollam."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .instrument_rows import number, number_rows, numbers_in
from .options import ReadOptions
from .table import FileTable

WOOLLAM_UNIT = re.compile(r"(nm|angstroms?|ev|um|microns?|1/cm)(?:\s+(.*))?", re.IGNORECASE)
_SECONDS = {"usec": 1e-6, "msec": 1e-3, "sec": 1.0, "useg": 1e-6, "us": 1e-6, "ms": 1e-3, "s": 1.0}
_JAZ_COLUMNS = {"W": "wavelength", "D": "dark", "R": "reference", "S": "sample", "P": "processed"}


def _facts(lines: list[str]) -> dict[str, str]:
    pairs = (line.partition(":") for line in lines)
    return {key.strip(): value.strip() for key, colon, value in pairs if colon}


def read_sed(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line for line in text.splitlines() if line.strip()]
    start = next(position for position, line in enumerate(lines) if line.strip().lower() == "data:")
    names = [name.strip() for name in "".join(lines[start + 1 : start + 2]).strip().split("\t")]
    wavelength = next((name for name in names if name.lower() == "wvl"), None)
    if wavelength is None or len(set(names)) != len(names):
        raise InputError("the line after 'Data:' should name its columns, with Wvl among them. Export it again.")
    frame = pd.DataFrame(number_rows(lines[start + 2 :], len(names), notes), columns=names)
    frame.insert(0, wavelength, frame.pop(wavelength))
    facts = _facts(lines[:start])
    if (stated := number(facts.get("Channels", ""))) > len(frame):
        notes.append(f"Its header states {stated:g} channels, but it has {len(frame)} rows. It may be cut short.")
    # The header gives the reference first, then the target.
    date, clock = (facts.get(key, "").split(",")[-1] for key in ("Date", "Time"))
    units = {name: "%" if "%" in name else "fraction" for name in names if "%" in name or "[1.0]" in name}
    units |= {name: facts["Units"] for name in names if "rad." in name.lower() and "Units" in facts}
    facts["measured"] = f"{date} {clock}"
    return FileTable(frame, "Spectral Evolution", units=units | {wavelength: "nm"}, metadata=facts, notes=notes)


def read_ocean(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    """Keys and markers may be translated, so only the marker's arrows count."""
    lines = [line for line in text.splitlines() if line.strip()]
    start, *ends = [position for position, line in enumerate(lines) if line.lstrip().startswith(">>>>>")]
    data = lines[start + 1 : ends[0] if ends else None]
    labels = data.pop(0).split() if data and set(data[0].split()) <= set(_JAZ_COLUMNS) else []
    rows = number_rows(data, len(labels) or None, notes)
    if not 2 <= rows.shape[1] <= 20 or len(set(labels)) != len(labels):
        raise InputError("its rows are not a wavelength and its values. Save one spectrum a file, in columns.")
    names = ["wavelength", "value", *(f"value_{count}" for count in range(2, rows.shape[1]))]
    facts: dict[str, object] = dict(header := _facts(lines[:start]))
    for key, value in header.items():
        if (unit := re.search(r"ntegra.*\((\w+)\)", key.replace("µ", "u"))) and unit[1] in _SECONDS and value:
            facts["integration_s"] = number(value.split()[0]) * _SECONDS[unit[1]]
        if key.lower() in ("date", "fecha", "datum"):
            facts["measured"] = value
        if re.search("p[ií]xel", key.lower()) and number(value) > len(rows):
            notes.append(f"Its header states {value} pixels, but it has {len(rows)} rows. It may be cut short.")
    frame = pd.DataFrame(rows, columns=[_JAZ_COLUMNS[label] for label in labels] or names)
    return FileTable(frame, "Ocean Optics", units={"wavelength": "nm"}, metadata=facts, notes=notes)


def read_woollam(text: str, options: ReadOptions, notes: list[str]) -> FileTable:
    """All row types in one table, psi and delta first. Other types have a `value` and its `error`."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    start, unit = [(n, found) for n, line in enumerate(lines[:12]) if (found := WOOLLAM_UNIT.fullmatch(line))][-1]
    by_type: dict[str, list[str]] = {"e": []}
    spelling = {"e": "E"}
    for line in lines[start + 1 :]:
        tag, *rest = line.split(maxsplit=1)
        tagged = rest and re.fullmatch(r"[A-Za-z]\w*", tag) and numbers_in(rest[0])
        by_type.setdefault(tag.lower() if tagged else "e", []).append(rest[0] if tagged else line)
        spelling.setdefault(tag.lower(), tag)
    trig = "TRIG" in (unit[2] or "").upper()
    frames = []
    for kind, own in by_type.items():
        if own or len(by_type) == 1:
            rows = number_rows(own, None, notes)
            pair = ["tan_psi", "cos_delta"] if trig else ["psi", "delta"]
            names = [*pair, *(f"{name}_error" for name in pair)] if kind == "e" else ["value", "error"]
            names = ["wavelength", "angle", *names, *(f"extra_{count}" for count in range(1, rows.shape[1]))]
            if rows.shape[1] < 3:
                raise InputError(
                    f"its '{spelling[kind]}' rows lack a wavelength, an angle and a value. Export it again."
                )
            frames.append(pd.DataFrame(rows, columns=names[: rows.shape[1]]))
    types = np.repeat([spelling[kind] for kind, own in by_type.items() if own], [len(frame) for frame in frames])
    if unknown := [tag for tag in dict.fromkeys(types) if not re.fullmatch(r"(?i)e|dpole|[psu][rt]\w*", tag)]:
        notes.append(f"Rows of an unknown type are kept as they are: {', '.join(unknown)}.")
    frame = pd.concat(frames, ignore_index=True).assign(type=types)
    units = {"wavelength": unit[1], "angle": "degree"}
    return FileTable(frame, "Woollam", units=units, metadata={"header": "\n".join(lines[:start])}, notes=notes)
