"""What is said of an I-V curve outside its table: in the lines above it, in the file's name, or in a file beside it."""

import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .instrument_rows import number
from .meanings import convert
from .quantities import words_of
from .units import UNITS, known_unit

Facts = dict[str, Any]
"""Any of `time` and `module` as text, `poa_global` [W/m²], `temp_module` and `temp_cell` [°C], `area` [m²] and
`current_limit` [A]."""

_TEMPERATURE = r"(t|temp|temperature|temperatur|temperatura)"
# By fact: the words of its whole key, Sundust's unit, and whether a value without a unit is in that one.
# A key with any other word, such as "reference irradiance" or "ambient temperature", is of something else.
_MEASURED = {
    "poa_global": (r"(measured |poa |solar |light )?(irradiance|irradiancia|irr|intensity)|poa|g", "W/m2", True),
    "temp_cell": (rf"cell {_TEMPERATURE}|{_TEMPERATURE} ?cell", "degC", True),
    "temp_module": (
        rf"(module|panel|back|pv) {_TEMPERATURE}|{_TEMPERATURE} ?(mod|module|panel)|temp|temperature",
        "degC",
        True,
    ),
    "area": (r"((active|cell|device|sample|pixel|aperture) )?area", "m2", False),
    "current_limit": (r"(current )?compliance( current)?|current limit", "A", False),
}
_WHEN = r"(date|time|date (and )?time|datetime|time ?stamp|datum|zeit|uhrzeit|fecha|hora)"
_TIME_KEY = re.compile(rf"((measurement|test|run|start) )?{_WHEN}( of (measurement|test))?|measured( on| at)?")
_MODULE_KEY = re.compile(r"(module|panel)( (id|name|no))?")
_KEY_AND_VALUE = re.compile(r'[#\s"]*([^\W\d][^:=;,\t"]*)"?\s*[:=;,\t][\s:=;,"]*(.*?)[\s;,"]*')
_NEXT_KEY = re.compile(r"\t(?=[^\W\d][^\t:]*:)")
_UNIT_IN_KEY = re.compile(r"[\[(]([^\])]*)[\])]| in (\S+)\s*$")
_NUMBERS_AND_UNIT = re.compile(r"((?:[-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?[\s;,]*)+)(.*)")
_CLOCK = re.compile(r"\d:\d\d")
_PLAUSIBLE = {"poa_global": (0, 2000), "temp_cell": (-60, 120), "temp_module": (-60, 120)}

_IV_SWINGER_NAME = re.compile(r"iv_swinger2_((\d{6})_(\d\d)_(\d\d)_(\d\d))")
_TIME_IN_NAME = re.compile(
    r"(?<!\d)(20\d\d)[-_]?(0[1-9]|1[0-2])[-_]?([0-3]\d)[-_ T]?([0-2]\d)[-_.h]?([0-5]\d)(?:[-_.m]?([0-5]\d))?(?![\dWw])"
)
_IRRADIANCE_IN_NAME = re.compile(r"(?<![\d.,])(\d{2,4}(?:\.\d+)?) ?W[-_ ]?m-?2", re.IGNORECASE)
_TEMPERATURE_IN_NAME = re.compile(r"(?<![^_ ])(-?\d\d?(?:\.\d+)?) ?(°|deg)?C(?![^\W_])")
_RUN_INFO_BYTES = 100_000


def facts_in_lines(lines: Iterable[str]) -> Facts:
    """From lines such as "Irradiance (W/m2): 950". A fact that is given several values is left out."""
    values: dict[str, list[Any]] = {}
    time_parts: list[str] = []
    for part in (part for line in lines for part in _NEXT_KEY.split(unicodedata.normalize("NFKC", line).strip())):
        match = _KEY_AND_VALUE.fullmatch(part)
        if not (match and match[2]):
            continue
        key, value = match.groups()
        words = words_of(_UNIT_IN_KEY.sub("", key))
        if _TIME_KEY.fullmatch(words):
            zone = re.search(r"\b(UTC|GMT)([+-][\d:]+)?", key)
            time_parts.append(re.sub(r'[()\t;,"]+| at ', " ", value) + (f" {zone[0]}" if zone else ""))
        elif _MODULE_KEY.fullmatch(words) and not re.search(r"[;,\t]", value):
            values.setdefault("module", []).append(value)
        for fact, (pattern, _, _) in _MEASURED.items():
            if re.fullmatch(pattern, words):
                values.setdefault(fact, []).extend(_measured(fact, key, value))
    facts = {fact: found[0] for fact, found in values.items() if len(set(found)) == 1}
    if len(time_parts) <= 2 and sum(bool(_CLOCK.search(part)) for part in time_parts) == 1:
        facts["time"] = " ".join(sorted(time_parts, key=lambda part: bool(_CLOCK.search(part))))
    return facts


def _measured(fact: str, key: str, value: str) -> list[float]:
    """The line's values in Sundust's unit. None if their unit is in doubt."""
    _, wanted, may_lack_unit = _MEASURED[fact]
    match = _NUMBERS_AND_UNIT.fullmatch(value.strip("[] "))
    if match is None:
        return []
    in_key = _UNIT_IN_KEY.search(key)
    stated = match[2] or (in_key and (in_key[1] or in_key[2]))
    if not stated and (not may_lack_unit or "intensity" in key.lower()):  # which is as often in suns or mW/cm²
        return []
    unit = known_unit(stated.strip()) if stated else wanted
    if unit not in UNITS or UNITS[unit].base != UNITS[wanted].base:
        return []
    cells = re.split(r"[\s;,]+" if "." in match[1] else r"[\s;]+", match[1].strip(" \t;,"))
    numbers = [convert(number(cell), unit, wanted) for cell in cells]
    low, high = _PLAUSIBLE.get(fact, (0, math.inf))
    return numbers if all(low < value < high for value in numbers) else []


def facts_in_name(path: Path) -> Facts:
    """From a name such as m3_2026-06-14_12-30-15_950Wm2_45C.csv, or an IV Swinger's."""
    facts: Facts = {}
    swinger, stamp = _IV_SWINGER_NAME.search(path.name), _TIME_IN_NAME.search(path.stem)
    if swinger:
        facts["time"] = "20{} {}:{}:{}".format(*swinger.groups()[1:])
    elif stamp:
        facts["time"] = "{}-{}-{} {}:{}:{}".format(*stamp.groups("00"))
    irradiance, temperature = _IRRADIANCE_IN_NAME.search(path.stem), _TEMPERATURE_IN_NAME.search(path.stem)
    if irradiance:
        facts["poa_global"] = float(irradiance[1])
    if temperature and (irradiance or temperature[2]):  # 3C alone may be a sample's name
        facts["temp_module"] = float(temperature[1])
    return facts


def facts_in_run_info(path: Path) -> Facts:
    """From the run_info file beside an IV Swinger's curve. Of several thermometers, none is known as the module's."""
    swinger = _IV_SWINGER_NAME.search(path.name)
    if swinger is None:
        return {}
    try:
        with path.with_name(f"run_info_{swinger[1]}.txt").open(encoding="utf-8", errors="replace") as file:
            text = file.read(_RUN_INFO_BYTES)
    except OSError:
        return {}
    facts: Facts = {}
    irradiance = re.search(r"(?m)^Irradiance: (\d+(?:\.\d+)?) W/m", text)
    if irradiance:
        facts["poa_global"] = float(irradiance[1])
    temperatures = re.findall(r"(?m)^Temperature at sensor #\d+ is (-?\d+(?:\.\d+)?) degrees Celsius", text)
    low, high = _PLAUSIBLE["temp_module"]
    if len(temperatures) == 1 and low < float(temperatures[0]) < high:
        facts["temp_module"] = float(temperatures[0])
    return facts
