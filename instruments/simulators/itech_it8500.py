"""Simulates an ITECH IT8512A+ electronic load."""

from .bk_8600 import Bk8600Simulator
from .scpi import ScpiLoadSimulator


class ItechIt8500Simulator(Bk8600Simulator):
    identity = "ITECH Ltd., IT8512A+, {serial}, 1.21-1.28"
    defaults = ScpiLoadSimulator.defaults | {"SYST:SENS": "0"}
