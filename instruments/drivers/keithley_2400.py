"""Driver for the Keithley 2400 source meter, for cells and mini-modules.

References
----------
Keithley's manual of the 2400 SourceMeter was read only in excerpts, for the off states and line ends; its number and
revision are unconfirmed. The commands rest on an open driver, keithley2400.py in PyMeasure 0.16.
"""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from ..driver import Terminator, serial_terminator
from ..errors import BadReply, NoReply, Refused
from ..links.text import parse_number
from ..roles import Flag, Point
from .scpi_load import ScpiLoad, ScpiLoadSettings

_ATTEMPTS = 3
_NOT_A_READING = 9e37  # SCPI gives 9.9e37 for an overflow and 9.91e37 for no value
_COMPLIANCE_BITS = 1 << 3 | 1 << 16  # held at the limit, or at the top of the measuring range


class SourceMeterSettings(ScpiLoadSettings):
    max_voltage: float = Field(default=21, gt=0, le=210)
    max_current: float = Field(default=1.05, gt=0, le=1.05)
    max_power: float = Field(default=22, gt=0, le=22.05)
    nplc: float = Field(default=1, ge=0.01, le=10)
    """Integration time, in cycles of the mains."""

    @model_validator(mode="after")
    def _inside_one_range(self) -> Self:
        if self.max_voltage > 21 and self.max_current > 0.105:
            raise ValueError("it takes 1.05 A up to 21 V, and 0.105 A above. Lower max_voltage or max_current.")
        return self


class Keithley2400Settings(SourceMeterSettings):
    terminator: Terminator = "\r"
    """What ends a line. The default is for RS-232; on other links it is a line feed."""

    _terminator = serial_terminator("\r")  # on RS-232, only a carriage return makes it act


class Keithley2400(ScpiLoad[SourceMeterSettings]):
    """It can't measure with its output off, so the open circuit is a source of 0 A."""

    settings_type = Keithley2400Settings
    description = "a Keithley 2400"
    identity_pattern = r"KEITHLEY.*MODEL 240[01]"
    switch = ":OUTP"
    set_voltage = ":SOUR:VOLT"
    read_query: ClassVar[str] = ":READ?"  # :MEAS? would reset the current limit
    # The normal off state sources 0 V, which loads the cell.
    true_off: ClassVar[tuple[str, ...]] = (":OUTP:SMOD HIMP",)
    sourcing = "CURR"

    def setup_commands(self) -> list[str]:
        return [
            ":SENS:FUNC:CONC ON",
            ":SENS:FUNC 'VOLT','CURR'",
            f":SENS:CURR:NPLC {self.settings.nplc:g}",
            f":SYST:RSEN {self.settings.remote_sense:d}",
            ":FORM:ELEM VOLT,CURR,STAT",
        ]

    def source_commands(self) -> list[str]:
        """The first one selects the source."""
        if self.sourcing == "CURR":
            return [":SOUR:FUNC CURR", ":SOUR:CURR 0", f":SENS:VOLT:PROT {self.settings.max_voltage:g}"]
        return [":SOUR:FUNC VOLT", f":SENS:CURR:PROT {self.settings.max_current:g}"]

    def parse_point(self, reply: str) -> Point:
        voltage, current, status = parse_readings(reply, 3)
        return Point(voltage, -current, Flag.INSTRUMENT if int(status) & _COMPLIANCE_BITS else Flag.GOOD)

    def read_point(self) -> Point:
        # Reading with the output off, as after a restart, can hang it. So it is never simply asked again.
        for _ in range(_ATTEMPTS):
            try:
                return self.scpi.query(self.read_query, self.parse_point, once=True)
            except (NoReply, BadReply):
                self.link.retries += 1
                self.confirm_on()
        raise BadReply("it gives no readable measurement")

    def measure_open(self, channel: int) -> Point:
        self._source("CURR")
        self.scpi.command(f"{self.switch} ON")
        self.confirm_on()
        self.link.timer.sleep(self.settings.settle_s)
        return self.measure()

    def measure_near(self, channel: int, voltage: float, current: float) -> Point:
        self.settings.enforce(voltage, current)
        if self.sourcing != "VOLT":
            self._source("VOLT")
        return super().measure_near(channel, voltage, current)

    def open_circuit(self) -> None:
        for command in self.true_off:
            self.scpi.command(command)
        super().open_circuit()

    def _source(self, function: str) -> None:
        """Switch the output off, and set up to source "VOLT" or "CURR"."""
        self.open_circuit()
        self.sourcing = function
        # A fixed range from earlier use would cap the sweep.
        measured = "VOLT" if function == "CURR" else "CURR"
        select, *others = self.source_commands()
        for command in (select, f":SOUR:{function}:RANG:AUTO ON", f":SENS:{measured}:RANG:AUTO ON", *others):
            self.scpi.command(command)


def parse_readings(reply: str, count: int) -> list[float]:
    """The `count` comma-separated numbers of a reply."""
    values = [parse_number(field) for field in reply.split(",")]
    if len(values) != count:
        raise BadReply(f"{reply!r} does not have {count} fields")
    if max(map(abs, values)) >= _NOT_A_READING and "9.9" in reply:
        raise Refused("it reports an overflow, or did not measure")
    return values
