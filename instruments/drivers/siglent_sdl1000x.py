"""Driver for Siglent SDL1000X electronic loads.

References
----------
Siglent's programming guide was not read. The driver rests on notes measured on a real unit, docs/hardware-notes.md in
dgaff/siglent_sdl1020x, and on the open driver JxR-TestMeasure/siglent_sdl1000x.
"""

from .scpi_load import ScpiLoad, ScpiLoadSettings, on_off, range_for


class SiglentSdl1000x(ScpiLoad[ScpiLoadSettings]):
    description = "a Siglent SDL1000X load"
    identity_pattern = r"Siglent.*SDL10\d\dX"

    def setup_commands(self) -> list[str]:
        return [
            "FUNC VOLT",
            f"VOLT:VRANG {range_for(self.settings.max_voltage, low=36, high=150)}",
            f"VOLT:IRANG {range_for(self.settings.max_current, low=5, high=30)}",
            f"SYST:SENS {on_off(self.settings.remote_sense)}",
        ]
