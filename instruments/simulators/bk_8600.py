"""Simulates a B&K Precision 8600 load, which takes settings only in remote mode."""

from .scpi import ScpiLoadSimulator


class Bk8600Simulator(ScpiLoadSimulator):
    identity = "B&K Precision, 8600, {serial}, 1.36-1.41"
    defaults = ScpiLoadSimulator.defaults | {"REM:SENS": "0", "CURR:RANG": "30"}

    def power_on(self) -> None:
        super().power_on()
        self._remote = False

    def answer(self, line: str) -> str | None:
        if line.upper() == "SYST:REM":
            self._remote = True
            return None
        is_setting = not line.startswith("*") and not line.endswith("?")
        if is_setting and not self._remote:
            return None
        return super().answer(line)
