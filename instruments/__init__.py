"""Links, roles and drivers. These names are what a driver in another package builds on."""

from .driver import Driver, DriverSettings, LoadSettings, TextSettings
from .errors import BadReply, InstrumentError, Refused, WrongDevice
from .links.link import Link
from .links.text import TextLink, parse_number
from .roles import Flag, Identity, Point, Reading

__all__ = [
    "BadReply",
    "Driver",
    "DriverSettings",
    "Flag",
    "Identity",
    "InstrumentError",
    "Link",
    "LoadSettings",
    "Point",
    "Reading",
    "Refused",
    "TextLink",
    "TextSettings",
    "WrongDevice",
    "parse_number",
]
