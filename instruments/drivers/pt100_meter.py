"""Driver for platinum resistance thermometers on any SCPI meter or scanner.

References
----------
It is for no one model, so it has no manual: take the query from your meter's. The driver rests on the Callendar-Van
Dusen equation of IEC 60751, with the coefficients that open libraries quote. The standard itself was not read.
"""

import statistics

from pydantic import Field, field_validator

from ..driver import Driver, TextSettings
from ..links.link import Link
from ..links.scpi import ScpiLink
from ..links.template import check_template
from ..roles import Flag, Identity, Reading

_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12
_VALID_RATIOS = (0.185, 3.905)  # -200 to 850 °C
_NEWTON_STEPS = 6
_READINGS = 3  # SCPI has no checksum, and their median outvotes a garbled digit


def celsius_from_ratio(ratio: float) -> float:
    """The temperature [°C] at which the resistance is `ratio` times that at 0 °C."""
    celsius = 0.0
    for _ in range(_NEWTON_STEPS):  # the slope leaves out the small C term
        predicted = 1 + _A * celsius + _B * celsius**2
        if celsius < 0:
            predicted += _C * (celsius - 100) * celsius**3
        celsius -= (predicted - ratio) / (_A + 2 * _B * celsius)
    return celsius


class Pt100Settings(TextSettings):
    timeout_s: float = Field(default=3, gt=0, le=120)
    query: str = "MEAS:FRES?"
    """What gives ohms. For a scanner, as "MEAS:FRES? (@1{channel:02d})"."""
    r0: float = Field(default=100, gt=0)
    """Ohms at 0 °C; 1000 for a PT1000."""
    lead_resistance: float = Field(default=0, ge=0)
    """Ohms to subtract in a two-wire circuit."""

    @field_validator("query")
    @classmethod
    def _template(cls, query: str) -> str:
        return check_template(query, set(), {"channel": 1})


class Pt100Meter(Driver[Pt100Settings]):
    settings_type = Pt100Settings

    def __init__(self, link: Link, settings: Pt100Settings) -> None:
        super().__init__(link, settings)
        self.channels = None if "{channel" in settings.query else 1
        self._scpi = ScpiLink(link, settings.terminator)

    def identify(self) -> Identity:
        return self._scpi.identify(".", "a SCPI meter")

    def read_temperature(self, channel: int) -> Reading:
        query = self.settings.query.format(channel=channel)
        ohms = statistics.median(self._scpi.number(query) for _ in range(_READINGS))
        ratio = (ohms - self.settings.lead_resistance) / self.settings.r0
        low, high = _VALID_RATIOS
        open_or_shorted = not low <= ratio <= high
        return Reading(celsius_from_ratio(min(max(ratio, low), high)), Flag.RANGE if open_or_shorted else Flag.GOOD)
