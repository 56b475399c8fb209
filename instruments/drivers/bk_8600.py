"""B&K Precision 8600-series electronic loads. The older 8500 speaks a binary protocol and is not covered."""

from typing import ClassVar

from ..roles import Identity
from .scpi_load import ScpiLoad, ScpiLoadSettings, on_off


class Bk8600(ScpiLoad[ScpiLoadSettings]):
    description = "a B&K Precision 8600-series load"
    identity_pattern = r"B&?K.* 86\d\d"
    sense: ClassVar[str] = "REM:SENS"

    def identify(self) -> Identity:
        identity = super().identify()
        self.scpi.command("SYST:REM")  # until then it ignores commands, also the one that switches it off
        return identity

    def setup_commands(self) -> list[str]:
        return ["SYST:REM", "FUNC VOLT", f"{self.sense} {on_off(self.settings.remote_sense)}"]
