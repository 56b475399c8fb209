"""Driver for Rigol DL3000 electronic loads.

References
----------
Rigol's programming guide was not read. The driver rests on published notes about that guide, on published replies, and
on two open drivers: DL3000.py in ulikoehler/LabInstruments, and Eload_DL3000.py in mbA2D/Test_Equipment_Control.
"""

from ..driver import Terminator, serial_terminator
from .scpi_load import ScpiLoad, ScpiLoadSettings, on_off, range_for


class RigolSettings(ScpiLoadSettings):
    terminator: Terminator = "\r\n"
    """What ends a line. The default is for RS-232; on other links it is a line feed."""

    _terminator = serial_terminator("\r\n")


class RigolDl3000(ScpiLoad[RigolSettings]):
    settings_type = RigolSettings
    description = "a Rigol DL3000 load"
    identity_pattern = r"RIGOL.*DL30\d\d"

    def setup_commands(self) -> list[str]:
        return [
            "FUNC VOLT",
            f"VOLT:RANG {range_for(self.settings.max_voltage, low=15, high=150)}",
            f"VOLT:ILIM {self.settings.max_current:g}",
            f"SENS {on_off(self.settings.remote_sense)}",
        ]
