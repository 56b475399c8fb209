"""Driver for any Modbus RTU sensor that config describes: a reference cell, an optical soiling sensor, a transmitter.

References
----------
It is for no one model, so it has no manual: take the registers from your sensor's. The driver rests on Modbus
functions 3 and 4, as pymodbus frames them.
"""

import struct
from typing import Literal

from pydantic import Field, field_validator

from ...config.section import Section
from ..driver import Driver
from ..errors import WrongDevice
from ..links.link import Link
from ..links.modbus import ModbusLink, ModbusSettings
from ..quantities import RainCounter
from ..roles import Flag, Identity, Reading
from .channels import Channel, channel_units

_STRUCT_FORMATS = {"u16": "H", "s16": "h", "u32": "I", "s32": "i", "f32": "f"}
_PROBE_COUNT = 3  # no value takes three registers, so this read's reply can be told from theirs


class Register(Channel):
    address: int = Field(ge=0, le=65534)
    """Counted from zero."""
    type: Literal["u16", "s16", "u32", "s32", "f32"] = "s16"
    invalid: float | None = None
    """A raw number by which the sensor says that it has no value."""


class Expected(Section):
    """A register, and the value that it should hold."""

    address: int = Field(ge=0, le=65535)
    equals: int = Field(ge=0, le=65535)
    mask: int = Field(default=0xFFFF, ge=1, le=65535)
    """The bits that count."""


class ModbusSensorSettings(ModbusSettings):
    registers: dict[str, Register]
    """By quantity, as poa_global = { address = 0, type = "u16", scale = 0.1 }. Rain is a running total."""
    function: Literal[3, 4] = 4
    """3 for holding registers, 4 for input registers."""
    word_order: Literal["high-first", "low-first"] = "high-first"
    identity: Expected | None = None
    """A register that tells this model from others, as { address = 0, equals = 800 }."""
    status: Expected | None = None
    """A register that shows health. Any other value flags the readings."""

    @field_validator("registers")
    @classmethod
    def _with_units(cls, registers: dict[str, Register]) -> dict[str, Register]:
        channel_units(registers)
        return registers


class ModbusSensor(Driver[ModbusSensorSettings]):
    settings_type = ModbusSensorSettings

    def __init__(self, link: Link, settings: ModbusSensorSettings) -> None:
        super().__init__(link, settings)
        self._first = next(iter(settings.registers.values()))
        self._modbus = ModbusLink(link, settings, probe=(self._first.address, _PROBE_COUNT), function=settings.function)
        self._rain = RainCounter()

    def identify(self) -> Identity:
        expected = self.settings.identity
        if expected and not self._holds(expected):
            raise WrongDevice(f"register {expected.address} does not hold {expected.equals}")
        self._raw(self._first)
        return Identity("", "Modbus sensor")

    def quantities(self) -> dict[str, str]:
        return channel_units(self.settings.registers)

    def read(self) -> dict[str, Reading]:
        healthy = not self.settings.status or self._holds(self.settings.status)
        readings = {}
        for name, register in self.settings.registers.items():
            raw = self._raw(register)
            good = healthy and raw != register.invalid
            readings[name] = Reading(register.convert(raw), Flag.GOOD if good else Flag.INSTRUMENT)
        if "rain" in readings and not readings["rain"].flags:
            readings["rain"] = Reading(self._rain.since_last(readings["rain"].value))
        return readings

    def _holds(self, expected: Expected) -> bool:
        return int.from_bytes(self._modbus.read(expected.address, 1)) & expected.mask == expected.equals

    def _raw(self, register: Register) -> float:
        layout = f">{_STRUCT_FORMATS[register.type]}"
        data = self._modbus.read(register.address, struct.calcsize(layout) // 2)
        if self.settings.word_order == "low-first":
            data = data[2:] + data[:2]
        return struct.unpack(layout, data)[0]
