"""Simulates a Rigol DL3021 electronic load."""

from .scpi import ScpiLoadSimulator


class RigolDl3000Simulator(ScpiLoadSimulator):
    identity = "RIGOL TECHNOLOGIES,DL3021,{serial},00.01.05.00.01"
    defaults = ScpiLoadSimulator.defaults | {"VOLT:RANG": "150", "VOLT:ILIM": "40", "SENS": "0"}
