"""Simulates a Siglent SDL1020X electronic load."""

from .scpi import ScpiLoadSimulator


class SiglentSdl1000xSimulator(ScpiLoadSimulator):
    identity = "Siglent Technologies,SDL1020X-E,{serial},1.1.1.21"
    no_error = "+0, No error"
    defaults = ScpiLoadSimulator.defaults | {"VOLT:VRANG": "150", "VOLT:IRANG": "30", "SYST:SENS": "0"}

    def undefined_header(self, line: str) -> str:
        return f"-113,Undefined header,{line}\n"  # a real error ends in two line feeds
