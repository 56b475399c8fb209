"""The fields of the file dialog: how to read a file, and the settings that each kind of file takes.

A field's key is the name of its setting in Python. Its title is stated only here.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ....analysis.files.exports import calibrations_in, intervals_in, offsets_in
from ....analysis.iv.fit import MODELS
from ....analysis.plant.settings import METHODS as PLANT_METHODS
from ....analysis.soiling_station.settings import METHODS as STATION_METHODS
from ....config.errors import InputError


class Line(NamedTuple):
    """A field to type in. `read` turns its text into the setting's value."""

    key: str
    title: str
    hint: str
    """What an empty field means, or an example."""
    read: Callable[[str], Any]
    browse: Literal["", "file", "files", "folder"] = ""
    """What a button beside it lets the user choose."""


class Pick(NamedTuple):
    """A list to choose from. `options` gives the setting's value for each title."""

    key: str
    title: str
    options: Mapping[str, Any]


Field = Line | Pick


class KindFields(NamedTuple):
    """The fields of one kind of file: those that are always shown, and those that are folded under More."""

    usual: Sequence[Field]
    rare: Sequence[Field]

    @property
    def all(self) -> list[Field]:
        return [*self.usual, *self.rare]


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{text}' is no number.")
    return value


def _percent(text: str) -> float:
    return _number(text) / 100


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(";") if item.strip()]


def numbers(text: str) -> list[float]:
    return [_number(item.rstrip(",")) for item in text.replace(";", " ").split()]


def _range(text: str) -> tuple[float, float]:
    ends = numbers(re.sub("[-–]", " ", text))
    if len(ends) != 2:
        raise InputError("give two wavelengths, as 400-1100.")
    return ends[0], ends[1]


def _files(key: str, title: str, hint: str = "Optional") -> Line:
    def read(text: str) -> list[Path]:
        return [Path(name) for name in _items(text)]

    return Line(key, title, hint, read, "files")


def _method(*names: str) -> Pick:
    return Pick("method", "Method", {name: name for name in names})


def _line_number(text: str) -> int:
    if not text.isdecimal():
        raise InputError("The line of the names is a whole number, counted from 1.")
    return int(text)


USE_TITLE = "Use as"
UNIT_TITLE = "Unit"
READING_FIELDS: Sequence[Field] = (
    Pick("time", "Time column", {}),  # the file's columns are offered once it is read
    Pick("date_order", "Dates", {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}),
    Pick("separator", "Separator", {"Comma": ",", "Semicolon": ";", "Tab": "tab", "Space": "space"}),
    Pick("decimal", "Decimal mark", {"Point": ".", "Comma": ","}),
    Pick("rain", "Rain", {"In each row": "interval", "A running total": "total"}),
    Line("tz", "Time zone", "As written, or Europe/Oslo", str),
    Line("header_line", "Line of the names", "Detect; 0 for none", _line_number),
    Line("missing", "Stands for no value", "As -9999; 6999", lambda text: tuple(numbers(text))),
    Line("sheet", "Sheet", "The largest", str),
    Line("encoding", "Encoding", "Detect, or cp1252", str),
)
"""The fields of ReadOptions. `columns` and `units` are chosen in the list of columns, under the two titles above."""

_GAMMA = Line("gamma_pdc", "Power coefficient (%/K)", "Optional, as -0.4", _percent)
_LOG = Line("cleaning_log", "Cleaning log", "Optional", Path, "file")
_CONSTANTS = Line("constants", "Constants", "GROUP.NAME=NUMBER; …", _items)
_CLEAN = _files("clean", "Clean glass's file")
_FURTHER = _files("files", "More files of the sample", "Other angles, repeats")
_BAND = Line("band", "Band (nm)", "350-1100", _range)
_CELL = (
    Line("eqe", "The cell's EQE", "c-Si, CdTe or a file", str, "file"),
    Line("efficiency", "Its efficiency (%)", "16.9", _percent),
)
_SCAN_QUANTITIES = {"as the file says": None} | {name: name for name in ("transmittance", "reflectance", "absorbance")}
_THEORY = Line("theory", "Glass theory at (°)", "As 20; 70", numbers)

FIELDS: dict[str, KindFields] = {
    "station": KindFields(
        [
            _method(*STATION_METHODS),
            _GAMMA,
            Line("alpha_isc", "Or that of Isc (%/K)", "Optional, as 0.05", _percent),
            _LOG,
        ],
        [
            Line(
                "calibrations", "Pair calibration", "2026-05-11 or …=1.012", lambda text: calibrations_in(_items(text))
            ),
            Line("flip", "Flip the loss of", "Stations, or * for all", _items),
            Line("offsets", "Add to the loss (points)", "0.9, or ws02=0.9", lambda text: offsets_in(_items(text))),
            Line("intervals", "Intervals by hand", "2026-05-11/2026-06-20", lambda text: intervals_in(_items(text))),
            _CONSTANTS,
        ],
    ),
    "plant": KindFields(
        [
            _method(*PLANT_METHODS),
            _GAMMA,
            Line("p_stc", "An array's rating (kW)", "For the true PR", lambda text: 1000 * _number(text)),
            Line("latitude", "Latitude (° north)", "For horizontal light", _number),
            Line("longitude", "Longitude (° east)", "To check the clock", _number),
            _LOG,
        ],
        [
            Line("tilt", "Tilt (°)", "Fitted if needed", _number),
            Line("azimuth", "Azimuth (°)", "The equator's; 180 is south", _number),
            Pick("align_clocks", "A late or early clock", {"Report it": False, "Shift the power": True}),
            _CONSTANTS,
        ],
    ),
    "index": KindFields([_method(*PLANT_METHODS), _LOG], [_CONSTANTS]),
    "curves": KindFields(
        [
            Pick("model", "Model", {name: name for name in MODELS[::-1]}),
            Line("cells", "Cells in series", "If known", _number),
            Line("temp", "Cell temperature (°C)", "If known", _number),
            Line("folder", "Also all files in", "A folder, optional", Path, "folder"),
        ],
        [],
    ),
    "transmittance": KindFields(
        [
            _method("default", "pedersen"),
            Pick("centre_mount", "Mount", {"front": False, "centre": True}),
            Pick("quantity", "The values are", _SCAN_QUANTITIES),
            _CLEAN,
        ],
        [
            _FURTHER,
            Line("sample", "Sample's scans", "Names, as A1; A2 or A*", _items),
            Line("clean_sample", "Clean glass's scans", "Names, likewise", _items),
            _files("calibration", "Sphere's calibration", "If the scans are raw"),
            _files("ellipsometer", "Ellipsometer's ρ", "To take from τ + ρ"),
            Line("delta_tau", "Front port's Δτ", "To add to the clean τ", Path, "file"),
            Line("step", "Filter change (nm)", "550; 0 for none", _number),
            _files("dark", "Dark spectra", "Of each spectrometer"),
            _files("reference", "Reference spectra", "Of each spectrometer"),
            Line("overlap", "Their overlap (nm)", "900-1000", _range),
            _BAND,
            *_CELL,
            _THEORY,
        ],
    ),
    "field": KindFields(
        [_method("default", "ogaard"), Line("folder", "Sequence's folder", "This file's", Path, "folder")],
        [_BAND, *_CELL],
    ),
    "ellipsometer": KindFields([_method("default", "pedersen"), _CLEAN], [_FURTHER, _BAND, _THEORY]),
    "spectra": KindFields([], []),
    "bench": KindFields(
        [_method("default", "ogaard", "pedersen")],
        [
            Line("readability", "Balance's last digit (mg)", "The table's", _number),
            Line("area_u", "Area's uncertainty (%)", "0", _percent),
            Line("offset", "Add to cloths (mg/m²)", "0; 20 with ogaard", _number),
            _files("files", "More weekly results"),
            Line("bare", "Compare coatings with", "bare", str),
            Line("predict", "Predict Δτ at (mg/m²)", "As 50; 100", numbers),
        ],
    ),
}
"""By the kind of file, as in `KINDS`."""
