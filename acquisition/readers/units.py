"""Units as people spell them, and their conversion to Sundust's."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """A value in this unit, times `factor` and plus `offset`, is the value in the unit `base`."""

    base: str
    factor: float = 1.0
    offset: float = 0.0


# Name, what it is in the base unit, and its other spellings in lower case without spaces.
_UNITS_AND_SPELLINGS: list[tuple[str, Unit, str]] = [
    ("W/m2", Unit("W/m2"), "wm2 wm-2 w.m-2 w/sqm w_m2 watts/m2 watts/meter2"),
    ("kW/m2", Unit("W/m2", 1e3), "kwm2 kwm-2 kw_m2 sun suns"),
    ("mW/cm2", Unit("W/m2", 10), ""),
    ("degC", Unit("degC"), "c °c oc celsius degreesc degreec"),
    ("K", Unit("degC", 1, -273.15), "kelvin degk °k"),
    ("degF", Unit("degC", 1 / 1.8, -32 / 1.8), "f °f of fahrenheit degreesf"),
    ("m/s", Unit("m/s"), "ms ms-1 mps m_s meters/second"),
    ("km/h", Unit("m/s", 1 / 3.6), "kmh kph km_h"),
    ("mph", Unit("m/s", 0.44704), ""),
    ("knots", Unit("m/s", 1852 / 3600), "kn kt kts"),
    ("degree", Unit("degree"), "deg degrees °"),
    ("Pa", Unit("Pa"), ""),
    ("hPa", Unit("Pa", 100), "mbar mb millibar"),
    ("kPa", Unit("Pa", 1e3), ""),
    ("mmHg", Unit("Pa", 133.3224), ""),
    ("inHg", Unit("Pa", 3386.389), ""),
    ("mm", Unit("mm"), "millimeters"),
    ("cm", Unit("mm", 10), ""),
    ("m", Unit("mm", 1e3), ""),
    ("in", Unit("mm", 25.4), "inch inches"),
    ("mm/h", Unit("mm/h"), "mm/hr mmh mm_h"),
    ("W", Unit("W"), "watt watts wp"),
    ("mW", Unit("W", 1e-3), ""),
    ("kW", Unit("W", 1e3), "kwp"),
    ("MW", Unit("W", 1e6), "mwp"),
    ("Wh", Unit("Wh"), ""),
    ("mWh", Unit("Wh", 1e-3), ""),
    ("kWh", Unit("Wh", 1e3), ""),
    ("MWh", Unit("Wh", 1e6), ""),
    ("Wh/m2", Unit("Wh/m2"), "whm2 wh_m2"),
    ("kWh/m2", Unit("Wh/m2", 1e3), "kwhm2 kwh_m2"),
    ("MJ/m2", Unit("Wh/m2", 1e6 / 3600), "mjm2 mj_m2"),
    ("V", Unit("V"), "volt volts vdc"),
    ("mV", Unit("V", 1e-3), "millivolts"),
    ("kV", Unit("V", 1e3), ""),
    ("A", Unit("A"), "amp amps ampere amperes adc"),
    ("mA", Unit("A", 1e-3), "milliamps"),
    ("uA", Unit("A", 1e-6), "μa"),
    ("mA/cm2", Unit("A/m2", 10), "ma_cm2"),
    ("ohm", Unit("ohm"), "ohms ω"),
    ("mg", Unit("mg"), ""),
    ("ug", Unit("mg", 1e-3), "μg"),
    ("g", Unit("mg", 1e3), "gram grams"),
    ("kg", Unit("mg", 1e6), ""),
    ("mg/m2", Unit("mg/m2"), "mg_m2"),
    ("g/m2", Unit("mg/m2", 1e3), "g_m2"),
    ("mg/cm2", Unit("mg/m2", 1e4), "mg_cm2"),
    ("m2", Unit("m2"), "sqm"),
    ("cm2", Unit("m2", 1e-4), ""),
    ("mm2", Unit("m2", 1e-6), ""),
    ("nm", Unit("nm"), "nanometers"),
    ("um", Unit("nm", 1e3), "μm micron microns"),
    ("angstrom", Unit("nm", 0.1), "å angstroms"),
    ("fraction", Unit("1"), "frac p.u. pu 1.0 0-1"),
    ("%", Unit("1", 0.01), "pct percent perc %rh rh%"),
]
UNITS = {name: unit for name, unit, _ in _UNITS_AND_SPELLINGS}
_SPELLINGS = {
    spelling: name for name, _, others in _UNITS_AND_SPELLINGS for spelling in (name.lower(), *others.split())
}
EITHER_CASE = "mw or MW"
"""Stands for a unit that could be milliwatts or megawatts."""
# What units look like. "10 m" and "east/west", which also stand in brackets after a name, do not match.
_UNIT_SHAPE = re.compile(
    r"\w{1,5} ?/ ?(?i:s|sec|min|h|hr|d|day|([cm]?m|ft|in)2)( ?/ ?\w{1,3})?"  # ft/s, cal/cm2/min
    r"|\w{1,4}[ .·*]?(?i:s|h|[cm]?m)[-−][12]( \w{1,3}[-−]1)?"  # A cm-2
    r"|[fpnuμ][VA]|[nuμ]W|kA|°R\w?"
    r"|(0[.,]0*1|1/10+|x ?10+) ?(mm|in|°?C|m/s|m?[VA])"  # counted in tenths
    r"|(?i:bft|beaufort|psi|atm|bar|torr|k?lu?x|fps|tips|a\.u\.?)"
)


def looks_like_unit(text: str) -> bool:
    """So that values in a unit that we can't convert are not taken to be in the usual one."""
    return bool(_UNIT_SHAPE.fullmatch(unicodedata.normalize("NFKC", text).replace("^", "").strip()))


def known_unit(text: str) -> str | None:
    """The name in UNITS for a spelling. A lower-case "mw" could be two, and gives EITHER_CASE."""
    text = re.sub(r"[\s^*·]", "", unicodedata.normalize("NFKC", text.replace("º", "°"))).strip("[]()")
    if text in UNITS:
        return text
    return EITHER_CASE if text.lower() == "mw" else _SPELLINGS.get(text.lower().replace("−", "-"))
