"""Driver for the Met One MSO weather station, which sends a record every second.

UNVERIFIED: no record layout or checksum rule is public. The defaults are a guess, and all of them are settings.

References
----------
Only the line settings rest on these.

.. [1] Met One Instruments, "MSO Met Station One Operation Manual", MSO-9801 Rev B, of which only the opening was read.
.. [2] Columbia Weather Systems, "MSO Weather Station" manual, page 9.
"""

import re
from typing import Literal

from pydantic import Field, field_validator

from ..driver import Driver, Terminator, TextSettings
from ..errors import BadReply, NoReply
from ..links.link import Link
from ..links.text import TextLink, decode_line, parse_number
from ..quantities import RainCounter, units_of
from ..roles import Identity, Reading

FieldName = Literal["wind_speed", "wind_direction", "temp_air", "relative_humidity", "pressure", "rain", "skip"]
TO_SI = {"m/s": 1.0, "mph": 0.44704, "km/h": 1 / 3.6, "hPa": 100.0, "inHg": 3386.389, "mm": 1.0, "in": 25.4}
_BUFFER_LASTS_S = 30  # for longer than this, a port's buffer may not hold all records
_ATTEMPTS = 4
_RECORD = re.compile(r"(?P<fields>.*?)(?P<comma>,?)\*(?P<sum>\d{1,5})")


class MsoSettings(TextSettings):
    terminator: Terminator = "\r\n"
    timeout_s: float = Field(default=3, gt=0, le=120)
    fields: list[FieldName] = [
        "wind_speed",
        "wind_direction",
        "temp_air",
        "relative_humidity",
        "pressure",
        "rain",
        "skip",
        "skip",
    ]
    """The record's fields in order; "skip" passes one over."""
    checksum: Literal["sum", "sum-without-comma", "none"] = "sum"
    """The decimal sum of the bytes before the *, with or without a last comma; "none" checks nothing."""
    wind_unit: Literal["m/s", "mph", "km/h"] = "m/s"
    temperature_unit: Literal["C", "F"] = "C"
    pressure_unit: Literal["hPa", "inHg"] = "hPa"
    rain_unit: Literal["mm", "in"] = "mm"
    rain: Literal["total", "per-record"] = "total"
    """Whether the rain field is a running total."""

    @field_validator("fields")
    @classmethod
    def _each_once(cls, fields: list[FieldName]) -> list[FieldName]:
        named = [name for name in fields if name != "skip"]
        if not named or len(named) != len(set(named)):
            raise ValueError('name at least one quantity, and each only once. Write "skip" for the others.')
        return fields


class MetOneMso(Driver[MsoSettings]):
    settings_type = MsoSettings

    def __init__(self, link: Link, settings: MsoSettings) -> None:
        super().__init__(link, settings)
        self._line_length = TextLink(link, settings.terminator).line_length
        self._counter = RainCounter()
        self._rain = 0.0
        self._last_read = link.timer.monotonic()

    def identify(self) -> Identity:
        """It has no identity query, so a record that fits the layout has to do."""
        self._latest()
        return Identity("Met One", "MSO")

    def quantities(self) -> dict[str, str]:
        return units_of(*(name for name in self.settings.fields if name != "skip"))

    def read(self) -> dict[str, Reading]:
        values = self._latest()
        if self.link.timer.monotonic() - self._last_read > _BUFFER_LASTS_S:
            values = self._latest()  # a full port buffer keeps its oldest records, so wait for a new one
        self._last_read = self.link.timer.monotonic()
        if "rain" in values:
            values["rain"], self._rain = self._rain, 0.0
        return {name: Reading(value) for name, value in values.items()}

    def _latest(self) -> dict[str, float]:
        """The values of the newest good record. The rain since the last call is added to `_rain`."""
        lines = self.link.backlog(self._line_length)
        failure = None
        # The first line after opening the port is usually cut, so a bad one gets more chances.
        for _ in range(_ATTEMPTS):
            try:
                lines = lines or [self.link.receive(self._line_length)]
            except NoReply:
                if failure is None:
                    raise
                break
            latest = None
            # A running total needs only the newest record; rain per record needs them all.
            for line in reversed(lines):
                try:
                    values = self._parse(decode_line(line))
                except BadReply as error:
                    self.link.retries += 1
                    failure = error
                    continue
                latest = latest or values
                if self.settings.rain == "total":
                    self._rain += self._counter.since_last(values.get("rain", 0.0))
                    break
                self._rain += values.get("rain", 0.0)
            if latest:
                return latest
            lines = []
        raise BadReply(f"{failure}. The default record layout is unverified: compare `fields` and `checksum` with it")

    def _without_checksum(self, record: str) -> str:
        """The record's fields, once its checksum is confirmed."""
        if self.settings.checksum == "none":
            return record.partition("*")[0].removesuffix(",")
        match = _RECORD.fullmatch(record)
        if not match:
            raise BadReply(f"{record!r} has no checksum")
        summed = match["fields"]
        if self.settings.checksum == "sum":
            summed += match["comma"]
        if sum(summed.encode()) != int(match["sum"]):
            raise BadReply(f"{record!r} fails its checksum")
        return match["fields"]

    def _parse(self, record: str) -> dict[str, float]:
        settings = self.settings
        cells = self._without_checksum(record).split(",")
        if len(cells) != len(settings.fields):
            raise BadReply(f"{record!r} has {len(cells)} fields, not {len(settings.fields)}")
        values: dict[str, float] = {
            name: parse_number(cell) for name, cell in zip(settings.fields, cells, strict=True) if name != "skip"
        }
        units = {"wind_speed": settings.wind_unit, "pressure": settings.pressure_unit, "rain": settings.rain_unit}
        for name in units.keys() & values.keys():
            values[name] *= TO_SI[units[name]]
        if settings.temperature_unit == "F" and "temp_air" in values:
            values["temp_air"] = (values["temp_air"] - 32) / 1.8
        return values
