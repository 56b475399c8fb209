"""Settings that several drivers share, by which config says which quantities an instrument measures."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from ...config.section import Section
from ..links.modbus import ModbusSettings
from ..quantities import QUANTITIES


class PyranometerSettings(ModbusSettings):
    quantity: Literal["poa_global", "poa_rear", "ghi"] = "poa_global"
    """It is "poa_global" in the modules' plane, "poa_rear" on their rear, or "ghi" if it is horizontal."""


class Channel(Section):
    """How one raw number becomes a quantity."""

    scale: float = 1
    """The value is scale × the raw number + offset."""
    offset: float = 0
    unit: str | None = Field(default=None, min_length=1)
    """Needed only for a quantity that Sundust doesn't know. A temperature is in "degC"."""

    def convert(self, raw: float) -> float:
        return self.scale * raw + self.offset


def channel_units(channels: Mapping[str, Channel]) -> dict[str, str]:
    """The unit of each channel. For use in validators, it raises ValueError if one is missing or wrong."""
    if not channels:
        raise ValueError("describe at least one quantity.")
    units = {}
    for name, channel in channels.items():
        unit = QUANTITIES[name].unit if name in QUANTITIES else channel.unit
        if not unit or not name.strip() or not name.isprintable():
            raise ValueError(f"give '{name}' a `unit`, or name it one of: {', '.join(QUANTITIES)}.")
        if channel.unit not in (None, unit):
            raise ValueError(f"'{name}' is always in {unit}. Convert it with `scale` and `offset`.")
        units[name] = unit
    return units
