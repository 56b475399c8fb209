"""Siglent SDL1000X electronic loads."""

from .scpi_load import ScpiLoad, ScpiLoadSettings, on_off


class SiglentSdl1000x(ScpiLoad[ScpiLoadSettings]):
    description = "a Siglent SDL1000X load"
    identity_pattern = r"Siglent.*SDL10\d\dX"

    def setup_commands(self) -> list[str]:
        return [
            "FUNC VOLT",
            f"VOLT:VRANG {36 if self.settings.max_voltage <= 36 else 150}",
            f"VOLT:IRANG {5 if self.settings.max_current <= 5 else 30}",
            f"SYST:SENS {on_off(self.settings.remote_sense)}",
        ]
