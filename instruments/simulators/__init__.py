"""Wire-level devices over one simulated world. These names are what a simulator in another package builds on."""

from .device import LineSimulator, Mounting, Simulator

__all__ = ["LineSimulator", "Mounting", "Simulator"]
