"""The facts that each kind of file takes, and how their text is read."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....analysis.files.exports import calibrations_in, intervals_in, offsets_in
from ....analysis.files.roles import KINDS
from ....analysis.iv.fit import MODELS
from ....analysis.plant.settings import METHODS as PLANT_METHODS
from ....analysis.soiling_station.settings import METHODS as STATION_METHODS
from ....config.errors import InputError


class Line(NamedTuple):
    key: str
    title: str
    hint: str
    """What an empty field means, or an example."""
    read: Callable[[str], Any]
    browse: str = ""
    """ "file", "files" or "folder"."""


class Pick(NamedTuple):
    key: str
    title: str
    options: Mapping[str, Any]


Field = Line | Pick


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
    if len(ends := numbers(re.sub("[-–]", " ", text))) != 2:
        raise InputError("give two wavelengths, as 400-1100.")
    return ends[0], ends[1]


def _files(key: str, title: str, hint: str = "Optional") -> Line:
    def read(text: str) -> list[Path]:
        return [Path(name) for name in _items(text)]

    return Line(key, title, hint, read, "files")


def _method(*names: str) -> Pick:
    return Pick("method", "Method", {name: name for name in names})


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
_THEORY = Line("theory", "Glass theory at (°)", "As 20; 70", numbers)

FIELDS: dict[str, tuple[Sequence[Field], Sequence[Field]]] = {
    "station": (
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
    "plant": (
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
    "index": ([_method(*PLANT_METHODS), _LOG], [_CONSTANTS]),
    "curves": (
        [
            Pick("model", "Model", {name: name for name in MODELS[::-1]}),
            Line("cells", "Cells in series", "If known", _number),
            Line("temp", "Cell temperature (°C)", "If known", _number),
            Line("folder", "Also all files in", "A folder, optional", Path, "folder"),
        ],
        [],
    ),
    "transmittance": (
        [_method("default", "pedersen"), Pick("centre_mount", "Mount", {"front": False, "centre": True}), _CLEAN],
        [
            _FURTHER,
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
    "field": (
        [_method("default", "ogaard"), Line("folder", "Sequence's folder", "This file's", Path, "folder")],
        [_BAND, *_CELL],
    ),
    "ellipsometer": ([_method("default", "pedersen"), _CLEAN], [_FURTHER, _BAND, _THEORY]),
    "spectra": ([], []),
    "bench": (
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
"""By kind: those always shown, and those under More."""

_KEYS = {
    "gamma": "gamma_pdc",
    "alpha": "alpha_isc",
    "lat": "latitude",
    "lon": "longitude",
    "wind": "wind_speed",
    "add_back": "added_back",
}
_OF_EVERY_KIND = {
    "tz": "Time zone",
    "time": "Time column",
    "date_order": "Dates",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "header_line": "Line of the names",
    "rain": "Rain",
    "missing": "Stands for no value",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "unit": "Unit",
    "column": "Use as",
    "index": KINDS["index"].title,
}


def without_flags(kind: str, message: str) -> str:
    """The analysis names a command's flags. Here they are fields, and uses of a column."""
    titles = _OF_EVERY_KIND | {key: role.title for key, role in KINDS[kind].roles.items()}
    titles |= {field.key: field.title for part in FIELDS[kind] for field in part}

    def title(flag: re.Match[str]) -> str:
        key = _KEYS.get(key := flag[1].replace("-", "_"), key)
        found = titles.get(key) or titles.get(f"{key}s")
        return f"“{found}”" if found else flag[0]

    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)", title, message)
