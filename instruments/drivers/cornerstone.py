"""Driver for Newport Oriel Cornerstone 130 and 260 monochromators, over RS-232 or GPIB.

References
----------
The manuals give the link and sample exchanges. Their command lists were not read, so the commands rest on open drivers,
such as oriel_cs_260.c in codecandiescom/fsc2.

.. [1] Newport Oriel, "Cornerstone 260 manual", MCS260, sections 16.1 to 16.4 and 16.7.
.. [2] Newport Oriel, the manuals of the Cornerstone 130B and 260B, sections 15.3 to 15.5.
"""

import re

from pydantic import Field

from ..driver import Driver, TextSettings
from ..errors import Refused
from ..links.link import Link
from ..links.text import NUMBER, TextLink, matching
from ..roles import Identity

_GRATING = r"(\d),\d+,.*"
_MOVE_S = 30
_ATTEMPTS = 2
_CLOSE_ENOUGH_NM = 0.5  # it snaps to motor steps
_ERRORS = {"0": "system fault", "2": "bad parameter", "3": "wavelength out of reach", "6": "accessory absent"}


class CornerstoneSettings(TextSettings):
    timeout_s: float = Field(default=3, gt=0, le=120)
    gratings: list[tuple[float, int]] = Field(default=[(0, 1)], min_length=1)
    """Pairs of a wavelength in nm and the grating to use from there on."""
    filters: list[tuple[float, int]] = []
    """Pairs of a wavelength in nm and the order-sorting filter to use from there on. Empty without a wheel."""


def _position(table: list[tuple[float, int]], wavelength: float) -> str:
    """The grating or filter for a wavelength. Below the table's first entry, that entry holds."""
    reached = [entry for entry in table if entry[0] <= wavelength]
    _, position = max(reached) if reached else min(table)
    return str(position)


class Cornerstone(Driver[CornerstoneSettings]):
    settings_type = CornerstoneSettings

    def __init__(self, link: Link, settings: CornerstoneSettings) -> None:
        super().__init__(link, settings)
        self._text = TextLink(link, settings.terminator, probe=("GRAT?", _GRATING))

    def identify(self) -> Identity:
        self._text.send("HANDSHAKE 0")  # else a status line follows every answer
        self.link.drain()
        self._ask("GRAT?", _GRATING)
        return Identity("Newport", "Cornerstone")

    def configure(self) -> None:
        self._ask("WAVE?", NUMBER, after="UNITS NM")

    def shine(self, wavelength: float) -> None:
        for _ in range(_ATTEMPTS):
            grating = _position(self.settings.gratings, wavelength)
            if self._ask("GRAT?", _GRATING)[1] != grating:
                self.close_shutter()  # the turret sweeps white light over the detector
                self._ask("GRAT?", _GRATING, after=f"GRAT {grating}")
            if not self._has_filter_for(wavelength):
                self._ask("FILTER?", r"\d", after=f"FILTER {_position(self.settings.filters, wavelength)}")
            self._ask("WAVE?", NUMBER, after=f"GOWAVE {wavelength:.3f}")  # more decimals can hang it
            if self._ask("SHUTTER?", "[OC]")[0] != "O":
                self._ask("SHUTTER?", "[OC]", after="SHUTTER O")
            if self.is_shining(wavelength):
                return
        has_error = int(self._ask("STB?", r"\d+")[0]) != 0
        code = self._ask("ERROR?", r"\d?")[0] if has_error else ""
        raise Refused(f"it did not reach {wavelength:g} nm: {_ERRORS.get(code, 'it gives no reason')}")

    def is_shining(self, wavelength: float) -> bool:
        return (
            abs(self.wavelength() - wavelength) <= _CLOSE_ENOUGH_NM
            and self._ask("GRAT?", _GRATING)[1] == _position(self.settings.gratings, wavelength)
            and self._has_filter_for(wavelength)
            and self._ask("SHUTTER?", "[OC]")[0] == "O"
        )

    def wavelength(self) -> float:
        return float(self._ask("WAVE?", NUMBER)[0])

    def close_shutter(self) -> None:
        self._ask("SHUTTER?", "C", after="SHUTTER C")

    def _has_filter_for(self, wavelength: float) -> bool:
        filters = self.settings.filters
        return not filters or self._ask("FILTER?", r"\d")[0] == _position(filters, wavelength)

    def _ask(self, query: str, answer: str, after: str = "") -> re.Match[str]:
        """Send the command `after`, if any, and then a query whose reply must match the pattern `answer`.

        A command has no reply of its own, but the reply to the next query waits until the move has ended.
        """
        lines = [after, query] if after else [query]
        request = self.settings.terminator.join(lines)
        timeout = _MOVE_S if after else None
        return self._text.query_past(request, lambda echo: echo in lines, matching(answer), timeout=timeout)
