"""Simulates a Keithley 2450 source meter in its own SCPI language, which refuses the 2400's commands."""

from .keithley_2400 import SOURCE_DEFAULTS, Keithley2400Simulator


class Keithley2450Simulator(Keithley2400Simulator):
    identity = "KEITHLEY INSTRUMENTS,MODEL 2450,{serial},1.7.12b"
    no_error = '0,"No error;0;0 0"'
    defaults = (
        SOURCE_DEFAULTS
        | {"*LANG": "SCPI", "SOUR:VOLT:ILIM": "105E-6", "SOUR:CURR:VLIM": "21"}
        | {f"SENS:{function}:{setting}": "0" for function in ("VOLT", "CURR") for setting in ("NPLC", "RSEN")}
        | {"OUTP:VOLT:SMOD": "NORM", "OUTP:CURR:SMOD": "NORM"}
    )
    current_limit = "SOUR:VOLT:ILIM"

    def elements(self, argument: str, voltage: float, current: float, limited: bool) -> list[float]:
        values = {
            "SOUR": voltage if self.state["SOUR:FUNC"] == "VOLT" else current,
            "READ": voltage if "VOLT" in self.state["SENS:FUNC"] else current,
        }
        _buffer, *wanted = argument.split(",")
        return [values[name] for name in wanted or ["READ"]]
