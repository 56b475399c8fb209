"""Driver for Radwag balances.

References
----------
The manual of the AS 220/C/2 was not match. The driver rests on what the manuals of its sibling models share.

.. [1] Radwag, user manuals of the PS (LMI-34), APP, WLC/C/2, WTB, WTC, 3Y and R series.
"""

import math
import re

from ..driver import Driver
from ..errors import BadReply
from ..links.link import Link
from ..links.text import TextLink, matching
from ..roles import Flag, Identity, Reading
from .mettler_toledo import BalanceSettings, in_milligrams

_SERIAL = r'NB A "([^"]*)"|ES ?'  # older models don't know the question
# The sign stands apart from the digits.
_FRAME = re.compile(r"SI (?P<state>[ ?^v]) (?P<sign>[ -]) *(?P<digits>\d+(?:\.\d+)?) (?P<unit>\w+) *")
_STATES = {" ": Flag.GOOD, "?": Flag.UNSTABLE, "^": Flag.OVERLOAD, "v": Flag.RANGE}
_NO_MASS = {"SI I": Flag.UNSTABLE, "SI ^": Flag.OVERLOAD, "SI v": Flag.RANGE}


class Radwag(Driver[BalanceSettings]):
    settings_type = BalanceSettings

    def __init__(self, link: Link, settings: BalanceSettings) -> None:
        super().__init__(link, settings)
        self._text = TextLink(link, settings.terminator, probe=("NB", _SERIAL))

    def identify(self) -> Identity:
        self._text.query_past("C0", lambda line: line.startswith(("SI", "SU")), matching("C0 [AI]"))  # ends a stream
        return Identity("Radwag", "balance", self._text.query("NB", matching(_SERIAL))[1] or "")

    def read_mass(self) -> Reading:
        return self._text.query_past("SI", lambda line: line == "SI A", _parse_frame)


def _parse_frame(reply: str) -> Reading:
    if reply.rstrip() in _NO_MASS:
        return Reading(math.nan, _NO_MASS[reply.rstrip()])
    match = _FRAME.fullmatch(reply)
    if not match:
        raise BadReply(f"{reply!r} is no mass frame")
    return Reading(in_milligrams(match["sign"] + match["digits"], match["unit"]), _STATES[match["state"]])
