"""Newport Oriel Cornerstone 130 and 260 monochromators, over RS-232 or GPIB."""

import re

from pydantic import Field

from ..driver import Driver, TextSettings
from ..errors import Refused
from ..links.link import Link
from ..links.text import NUMBER, TextLink, matching
from ..roles import Identity

_GRATING = r"(\d),\d+,.*"
_MOVE_S = 30
_CLOSE_ENOUGH_NM = 0.5  # it snaps to motor steps
_ERRORS = {"0": "system fault", "2": "bad parameter", "3": "wavelength out of reach", "6": "accessory absent"}


class CornerstoneSettings(TextSettings):
    timeout_s: float = Field(default=3, gt=0, le=120)
    gratings: list[tuple[float, int]] = Field(default=[(0, 1)], min_length=1)
    """Pairs of a wavelength in nm and the grating to use from there on."""
    filters: list[tuple[float, int]] = []
    """The same for the order-sorting filter. Empty without a wheel."""


def _position(table: list[tuple[float, int]], wavelength: float) -> str:
    return str(max((entry for entry in table if entry[0] <= wavelength), default=min(table))[1])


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
        for _ in range(2):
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
        code = self._ask("ERROR?", r"\d?")[0] if int(self._ask("STB?", r"\d+")[0]) else ""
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
        """A command has no reply of its own, and the answer to the query after it waits until the move has ended."""
        request = f"{after}{self.settings.terminator}{query}" if after else query
        echoes = {query, after} - {""}
        return self._text.query_past(request, echoes.__contains__, matching(answer), timeout=_MOVE_S if after else None)
