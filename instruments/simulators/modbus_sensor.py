"""Simulates a Modbus sensor with the registers that its config describes."""

from .modbus import ModbusSimulator, words

# Each type's struct format, its lowest value, and one more than its highest.
_TYPES = {"u16": ("H", 0, 2**16), "s16": ("h", -(2**15), 2**15), "u32": ("I", 0, 2**32), "s32": ("i", -(2**31), 2**31)}


class ModbusSensorSimulator(ModbusSimulator):
    def registers(self) -> dict[int, int]:
        settings = self.settings
        table = {fixed.address: fixed.equals for fixed in (settings.identity, settings.status) if fixed}
        for name, register in settings.registers.items():
            raw = (self.mounting.channel(name, register.unit) - register.offset) / (register.scale or 1)
            if register.type == "f32":
                packed = words("f", raw)
            else:
                layout, low, high = _TYPES[register.type]
                packed = words(layout, min(max(round(raw), low), high - 1))
            if settings.word_order == "low-first":
                packed = packed[::-1]
            table.update(enumerate(packed, start=register.address))
        return table
