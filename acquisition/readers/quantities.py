"""The quantities that a file's columns may hold, and the names by which they are recognised."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np


class Quantity(NamedTuple):
    """How a quantity is recognised by a column's name, and its unit by the column's values."""

    unit: str
    """Sundust's, as a key of UNITS."""
    pattern: str
    """For a name's words, in lower case with a space between them."""
    usual_units: tuple[str, ...] = ()
    """The units that a name without one may be in, of which the values must rule out all but one."""
    upper_range: tuple[float, float] = (-np.inf, np.inf)
    """Where the column's upper values lie in Sundust's unit."""


_TEMPERATURE = r"(t|temp\w*|tmp)"
_REAR = r"(rear|back) ?(side)?"
_ANY_LIGHT = r"([gr]?poa\w*|gti|g|e|\w*irr|\w*irrad\w*|pyr\w*|radiation|global|ref ?cell)"
_LIGHT = {"usual_units": ("W/m2", "kW/m2"), "upper_range": (2.5, 2500)}
_HEAT = {"usual_units": ("degC", "K")}
_SHARE = {"usual_units": ("fraction", "%"), "upper_range": (0.016, 1.6)}

# The first that fits a name wins.
QUANTITIES = {
    "wavelength": Quantity(
        "nm", r"wavelength|wave length|wvl|wl|lambda|λ|wellenlänge|^nm$", ("nm", "um"), (150, 30000)
    ),
    "soiling_loss": Quantity("fraction", r"soiling (loss|index)|transmission loss|^si$"),
    "soiling_ratio": Quantity("fraction", r"soiling|sr(?! ?\d\d)", **_SHARE),
    "transmittance": Quantity("fraction", r"transmi\w+|tau|τ", **_SHARE),
    "reflectance": Quantity("fraction", r"^(?!log)reflect\w*|tgt ref", **_SHARE),
    "temp_cell": Quantity("degC", rf"cell {_TEMPERATURE}|{_TEMPERATURE} ?cell", **_HEAT, upper_range=(-50, 110)),
    "temp_module": Quantity(
        "degC",
        rf"(mod|module|{_REAR}|back surface|bom|pv) ?{_TEMPERATURE}"
        rf"|{_TEMPERATURE} ?(mod\w*|{_REAR}|bom|panel|soiled|dirty|clean)|tm",
        **_HEAT,
        upper_range=(-50, 110),
    ),
    "temp_air": Quantity(
        "degC",
        rf"(air|amb\w*) ?{_TEMPERATURE}|air tc|{_TEMPERATURE} ?(air|amb\w*)|ta"
        r"|^temp(erature)?( [cfk]| deg \w)?( avg)?$",
        **_HEAT,
        upper_range=(-70, 60),
    ),
    "poa_rear": Quantity(
        "W/m2",
        rf"{_ANY_LIGHT}( \w+)* {_REAR}|{_REAR}( \w+)* {_ANY_LIGHT}|(poa|g|irr){_REAR}|{_REAR}(poa|irr\w*)|[rb] ?poa"
        r"|po a(rear|back)|^(rear ?(side)?|back ?side)( \d+)?( avg)?$",
        **_LIGHT,
    ),
    "dni": Quantity("W/m2", r"dni|direct|beam", **_LIGHT),
    "dhi": Quantity("W/m2", r"dhi|diffuse\w*", **_LIGHT),
    "poa_global": Quantity("W/m2", r"poa\w*|gti|gpoa|tilted|in plane", **_LIGHT),
    "ghi": Quantity("W/m2", r"ghi|global|horizontal", **_LIGHT),
    "irradiance": Quantity("W/m2", r"\w*irr|\w*irrad\w*|pyr\w*|radiation|^g( front)?$", **_LIGHT),
    "wind_direction": Quantity("degree", r"wind ?dir\w*|wd|wdir", ("degree",)),
    "wind_speed": Quantity("m/s", r"wind(?!ow)\w*|ws|wspd", ("m/s",), (0, 75)),
    "relative_humidity": Quantity("%", r"rh|\w*humid\w*", ("%", "fraction"), (1.5, 110)),
    "pressure": Quantity("Pa", r"press\w*|bp|baro\w*", ("Pa", "hPa", "kPa", "inHg"), (50_000, 110_000)),
    "rain": Quantity("mm", r"rain\w*|precip\w*|prcp|niederschlag|nedbør|lluvia", ("mm",)),
    "i_sc": Quantity("A", r"i ?sc|short ?circuit\w*", ("A",)),
    "v_oc": Quantity("V", r"[vu] ?oc|open ?circuit\w*", ("V",)),
    "i_mp": Quantity("A", r"i ?mpp?|ipeak", ("A",)),
    "v_mp": Quantity("V", r"[vu] ?mpp?|vpeak|voltageatmax", ("V",)),
    "p_mp": Quantity("W", r"p ?mpp?|p ?max|peak power|max(imum)? power"),
    "energy": Quantity("Wh", r"energy|yield|kwh|mwh"),
    "power": Quantity("W", r"power(?! factor)|p ?[ad]c|wac|wdc|watts|^p( raw)?( k?w)?$"),
    "voltage": Quantity("V", r"volt\w*|spannung|tension|vdc|v$|^[vu]( ?raw| meas\w*| pv| \d+)?( m?v)?$", ("V",)),
    "current": Quantity(
        "A", r"curr\w*|amps?|strom|corriente|idc|i$|^iraw( m?a)?$|^(i|a)( raw| meas\w*| pv| \d+)?( m?a)?$", ("A",)
    ),
    "mass": Quantity("mg", r"mass|weight"),
    "area": Quantity("m2", r"area"),
    "dust_density": Quantity("mg/m2", r"dust density"),
    "length": Quantity("mm", r"radius|diameter"),
    "angle": Quantity("degree", r"angle|aoi", ("degree",)),
}
_PATTERNS = {name: re.compile(rf"(?<!\w)(?:{quantity.pattern})(?!\w)") for name, quantity in QUANTITIES.items()}
# The spread, extreme or duration of a quantity is not the quantity; nor is a logger's own state.
# "min" is not among them, as loggers also write it for "each minute".
_NOT_ITSELF = re.compile(
    r"\b(std\w*|\w*stdev|sd|gust|wsgust|tmn|tmx|smm|uncertainty|error|flag|batt\w*|logger|max$"
    r"|duration|wind ?(chill|run))\b"
)
# Only the first value of a Campbell wind vector is always the mean speed; the logger's program decides the others.
_REST_OF_WIND_VECTOR = re.compile(r"wvc\([2-4]\)$", re.IGNORECASE)
_CAMEL_CASE_GAP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def words_of(name: str) -> str:
    """A name's words and numbers in lower case, with a space between them: "AirTemp_2" gives "air temp 2"."""
    name = _CAMEL_CASE_GAP.sub(" ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def quantity_of(name: str) -> str | None:
    """The key in QUANTITIES that a column's name suggests. What stands in brackets counts only if the rest doesn't."""
    if name.endswith("_u") or _REST_OF_WIND_VECTOR.search(name):
        return None
    without_brackets = re.sub(r"[\[(][^\])]*[\])]", " ", name)
    for words in (words_of(without_brackets), words_of(name)):
        if _NOT_ITSELF.search(words.replace("p max", "pmax")):
            return None
        for quantity, pattern in _PATTERNS.items():
            if pattern.search(words):
                return quantity
    return None
