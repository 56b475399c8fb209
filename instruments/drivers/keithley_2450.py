"""The Keithley 2450 source meter, in its own SCPI language."""

from ..errors import BadReply, WrongDevice
from ..roles import Flag, Identity, Point
from .keithley_2400 import Keithley2400, SourceMeterSettings, numbers


class Keithley2450(Keithley2400):
    settings_type = SourceMeterSettings
    description = "a Keithley 2450"
    identity_pattern = r"KEITHLEY.*MODEL 2450"
    read_query = ':READ? "defbuffer1",SOUR,READ'
    true_off = (":OUTP:VOLT:SMOD HIMP", ":OUTP:CURR:SMOD HIMP")

    def identify(self) -> Identity:
        identity = super().identify()
        if (language := self.scpi.query("*LANG?", _parse_language)) != "SCPI":
            raise WrongDevice(f"its command set is {language}; choose SCPI in its system settings")
        return identity

    def setup_commands(self) -> list[str]:
        settings = self.settings
        return [
            f":SENS:{function}:{setting}"
            for function in ("VOLT", "CURR")
            for setting in (f"NPLC {settings.nplc:g}", f"RSEN {settings.remote_sense:d}")
        ]

    def source_commands(self) -> list[str]:
        if self.sourcing == "CURR":
            limit = f":SOUR:CURR:VLIM {self.settings.max_voltage:g}"
            return [":SOUR:FUNC CURR", ":SOUR:CURR 0", limit, ":SENS:FUNC 'VOLT'"]
        # It holds the limit to the measuring range, so the function comes first.
        return [":SOUR:FUNC VOLT", ":SENS:FUNC 'CURR'", f":SOUR:VOLT:ILIM {self.settings.max_current:g}"]

    def parse_point(self, reply: str) -> Point:
        sourced, measured = numbers(reply, 2)
        voltage, current = (sourced, measured) if self.sourcing == "VOLT" else (measured, sourced)
        share_of_limit = max(abs(voltage) / self.settings.max_voltage, abs(current) / self.settings.max_current)
        return Point(voltage, -current, Flag.INSTRUMENT if share_of_limit > 0.995 else Flag.GOOD)


def _parse_language(reply: str) -> str:
    if reply.strip() not in ("SCPI", "SCPI2400", "TSP"):
        raise BadReply(f"{reply!r} is no command set")
    return reply.strip()
