"""Driver for Mettler Toledo balances, in their command set MT-SICS.

References
----------
.. [1] Mettler Toledo, "Reference Manual MT-SICS for XP/XS Balances", of which a fragment was read.
.. [2] Replies of real balances, published with the open drivers PyLabRobot and mettler_toledo_device_python.
"""

import math
import re

from pydantic import Field

from ..bench_roles import MILLIGRAMS
from ..driver import Driver, Terminator, TextSettings
from ..errors import BadReply, Refused
from ..links.link import Link
from ..links.text import TextLink, matching
from ..roles import Flag, Identity, Reading

_SERIAL = r'I4 A "([^"]*)"'
_WEIGHT = re.compile(r"S (?P<state>[SD]) +(?P<number>-?\d+(?:\.\d+)?) +(?P<unit>\w+) *")  # S is stable, D dynamic
_UNSUPPORTED_UNITS = ("oz", "lb", "ozt", "GN", "dwt", "pcs", "N")
_NO_WEIGHT = {"S +": Flag.OVERLOAD, "S -": Flag.RANGE, "S I": Flag.UNSTABLE}


class BalanceSettings(TextSettings):
    terminator: Terminator = "\r\n"
    timeout_s: float = Field(default=2, gt=0, le=120)


def in_milligrams(number: str, unit: str) -> float:
    if unit not in MILLIGRAMS:
        # A unit that no balance has was garbled on its way, so asking again may help.
        error = Refused if unit in _UNSUPPORTED_UNITS else BadReply
        raise error(f"it weighs in '{unit}'; set it to g or mg")
    return round(float(number) * MILLIGRAMS[unit], 6)


class MettlerToledo(Driver[BalanceSettings]):
    settings_type = BalanceSettings

    def __init__(self, link: Link, settings: BalanceSettings) -> None:
        super().__init__(link, settings)
        self._text = TextLink(link, settings.terminator, probe=("I4", _SERIAL))

    def identify(self) -> Identity:
        # The reset also ends any stream of weights, whose lines may come first.
        serial = self._text.query_past("@", lambda line: line.startswith("S "), matching(_SERIAL))[1]
        model = self._text.query("I2", matching(r'I2 A "(.*) \S+ \S+"'))[1]  # before its capacity and unit
        return Identity("Mettler Toledo", model.strip(), serial)

    def read_mass(self) -> Reading:
        return self._text.query("SI", _parse_weight)


def _parse_weight(reply: str) -> Reading:
    if reply in _NO_WEIGHT:
        return Reading(math.nan, _NO_WEIGHT[reply])
    if re.match(r"S S +Error", reply):
        return Reading(math.nan, Flag.INSTRUMENT)
    match = _WEIGHT.fullmatch(reply)
    if not match:
        raise BadReply(f"{reply!r} is no weight")
    flags = Flag.GOOD if match["state"] == "S" else Flag.UNSTABLE
    return Reading(in_milligrams(match["number"], match["unit"]), flags)
