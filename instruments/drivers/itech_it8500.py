"""Driver for ITECH IT8500+ electronic loads. Models without the + speak a binary protocol and are not covered.

References
----------
ITECH's programming guide was not read. The driver rests on published notes about that guide, and on an open driver,
Eload_IT8500.py in mbA2D/Test_Equipment_Control.
"""

from .bk_8600 import Bk8600
from .scpi_load import on_off


class ItechIt8500(Bk8600):
    description = "an ITECH IT8500+ load"
    identity_pattern = r"ITECH.*IT85\d\d"

    def setup_commands(self) -> list[str]:
        return ["SYST:REM", "FUNC VOLT", f"SYST:SENS {on_off(self.settings.remote_sense)}"]
