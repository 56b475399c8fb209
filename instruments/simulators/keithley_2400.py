"""Simulates a Keithley 2400 source meter. A lit cell drives current into it, which it reads as negative."""

from typing import ClassVar

from .scpi import ScpiSimulator

SOURCE_DEFAULTS = {"SOUR:FUNC": "VOLT", "SOUR:VOLT": "0", "SOUR:CURR": "0", "SENS:FUNC": "'CURR'", "OUTP": "0"}
SOURCE_DEFAULTS |= {f"{side}:{function}:RANG:AUTO": "1" for side in ("SOUR", "SENS") for function in ("VOLT", "CURR")}
_FIXED_RANGE_A = 105e-6
_NORMAL_STATUS = 21508
_COMPLIANCE_BIT = 1 << 3
_RANGE_COMPLIANCE_BIT = 1 << 16


class Keithley2400Simulator(ScpiSimulator):
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,{serial},C30"
    defaults = SOURCE_DEFAULTS | {
        "SENS:CURR:PROT": "105E-6",
        "SENS:VOLT:PROT": "21",
        "SENS:FUNC:CONC": "1",
        "SENS:CURR:NPLC": "1",
        "SYST:RSEN": "0",
        "OUTP:SMOD": "NORM",
        "FORM:ELEM": "VOLT,CURR,RES,TIME,STAT",
    }
    current_limit: ClassVar[str] = "SENS:CURR:PROT"
    reads_while_off = 0

    @property
    def drawing(self) -> bool:
        off_states = [value for setting, value in self.state.items() if setting.endswith("SMOD")]
        return self.is_on("OUTP") or set(off_states) != {"HIMP"}

    def query(self, header: str, argument: str) -> str | None:
        if header != "READ?":
            return super().query(header, argument)
        if not self.is_on("OUTP"):
            self.reads_while_off += 1
            return None
        voltage, current, limited = self._operating_point()
        voltage, current = self.mounting.metered(1, voltage, current)
        return ",".join(f"{value:+.6E}" for value in self.elements(argument, voltage, -current, limited))

    def elements(self, argument: str, voltage: float, current: float, limited: bool) -> list[float]:
        """The numbers that make a reply to READ?. `limited` is whether the current is held at its limit."""
        status = _NORMAL_STATUS
        if limited:
            status |= _COMPLIANCE_BIT if self.is_on("SENS:CURR:RANG:AUTO") else _RANGE_COMPLIANCE_BIT
        values = {"VOLT": voltage, "CURR": current, "RES": 9.91e37, "TIME": 6860.023, "STAT": status}
        return [value for name, value in values.items() if name in self.state["FORM:ELEM"]]

    def _operating_point(self) -> tuple[float, float, bool]:
        curve = self.mounting.curve()
        if curve is None:
            return 0.0, 0.0, False
        if self.state["SOUR:FUNC"] == "CURR":
            return curve.v_oc, 0.0, False
        voltage, limit = self.number("SOUR:VOLT"), self.number(self.current_limit)
        if not self.is_on("SENS:CURR:RANG:AUTO"):
            limit = min(limit, _FIXED_RANGE_A)
        current = curve.current_at(voltage)
        if current > limit:
            return curve.voltage_at(limit), limit, True
        return voltage, current, False
