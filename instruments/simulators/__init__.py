"""Wire-level devices over one simulated world. These names are what a simulator in another package builds on."""

from .device import LineSimulator, Simulator

__all__ = ["LineSimulator", "Simulator"]
