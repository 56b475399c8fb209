"""Driver for B&K Precision 8600-series electronic loads. The older 8500 speaks a binary protocol and is not covered.

References
----------
B&K Precision's manual of the 8600 series gives the current range; its title and revision are unconfirmed. The commands
rest on an open driver, Eload_BK8600.py in mbA2D/Test_Equipment_Control, and on a published identity reply.
"""

from ..roles import Identity
from .scpi_load import ScpiLoad, ScpiLoadSettings, on_off

_LEAST_RATING_A = 15  # of the 8602, the model with the lowest current rating


class Bk8600(ScpiLoad[ScpiLoadSettings]):
    description = "a B&K Precision 8600-series load"
    identity_pattern = r"B&?K.* 86\d\d"

    def identify(self) -> Identity:
        identity = super().identify()
        self.scpi.command("SYST:REM")  # until then it ignores commands, also the one that switches it off
        return identity

    def setup_commands(self) -> list[str]:
        # A low range from earlier use would cap the sweep. A number above the model's rating is an error.
        current_range = f"{self.settings.max_current:g}" if self.settings.max_current <= _LEAST_RATING_A else "MAX"
        return ["SYST:REM", "FUNC VOLT", f"CURR:RANG {current_range}", f"REM:SENS {on_off(self.settings.remote_sense)}"]
