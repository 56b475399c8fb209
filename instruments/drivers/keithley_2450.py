"""Driver for the Keithley 2450 source meter, in its own SCPI language.

References
----------
Keithley's manual was not read. The driver rests on two open drivers: keithley2450.py in PyMeasure 0.16, and QCoDeS'
simulation Keithley_2450.yaml. The formats of its replies are assumed.
"""

from ..errors import BadReply, WrongDevice
from ..roles import Flag, Identity, Point
from .keithley_2400 import Keithley2400, SourceMeterSettings, parse_readings

_AT_LIMIT = 0.995  # of max_voltage or max_current; a reading above it is taken as held by the limit


class Keithley2450(Keithley2400):
    settings_type = SourceMeterSettings
    description = "a Keithley 2450"
    identity_pattern = r"KEITHLEY.*MODEL 2450"
    read_query = ':READ? "defbuffer1",SOUR,READ'
    true_off = (":OUTP:VOLT:SMOD HIMP", ":OUTP:CURR:SMOD HIMP")

    def identify(self) -> Identity:
        identity = super().identify()
        language = self.scpi.query("*LANG?", _parse_language)
        if language != "SCPI":
            raise WrongDevice(f"its command set is {language}; choose SCPI in its system settings")
        return identity

    def setup_commands(self) -> list[str]:
        commands = []
        for function in ("VOLT", "CURR"):
            commands.append(f":SENS:{function}:NPLC {self.settings.nplc:g}")
            commands.append(f":SENS:{function}:RSEN {self.settings.remote_sense:d}")
        return commands

    def source_commands(self) -> list[str]:
        if self.sourcing == "CURR":
            limit = f":SOUR:CURR:VLIM {self.settings.max_voltage:g}"
            return [":SOUR:FUNC CURR", ":SOUR:CURR 0", limit, ":SENS:FUNC 'VOLT'"]
        # It holds the limit to the measuring range, so the function comes first.
        return [":SOUR:FUNC VOLT", ":SENS:FUNC 'CURR'", f":SOUR:VOLT:ILIM {self.settings.max_current:g}"]

    def parse_point(self, reply: str) -> Point:
        sourced, measured = parse_readings(reply, 2)
        voltage, current = (sourced, measured) if self.sourcing == "VOLT" else (measured, sourced)
        share_of_limit = max(abs(voltage) / self.settings.max_voltage, abs(current) / self.settings.max_current)
        return Point(voltage, -current, Flag.INSTRUMENT if share_of_limit > _AT_LIMIT else Flag.GOOD)


def _parse_language(reply: str) -> str:
    if reply.strip() not in ("SCPI", "SCPI2400", "TSP"):
        raise BadReply(f"{reply!r} is no command set")
    return reply.strip()
