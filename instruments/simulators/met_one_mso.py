"""Simulates a Met One MSO weather station with the record layout of its config, which is unverified."""

import math

from .device import Simulator

_PER_SI = {"m/s": 1, "mph": 2.236936, "km/h": 3.6, "hPa": 0.01, "inHg": 2.952998e-4, "mm": 1, "in": 0.03937008}
UPDATE_S = 5
_BUFFERED_RECORDS = 60


class MetOneMsoSimulator(Simulator):
    def power_on(self) -> None:
        self.next_unasked = math.floor(self.mounting.now()) + 1.0
        self._rain_origin = self.mounting.world.rain_total(self.mounting.now())
        self._last_update = -1
        self._record = b""

    def unasked(self) -> list[bytes]:
        now = math.floor(self.mounting.now())
        seconds = range(max(int(self.next_unasked), now - _BUFFERED_RECORDS), now + 1)
        self.next_unasked = now + 1.0
        return [self._record_at(second) for second in seconds]

    def _record_at(self, second: int) -> bytes:
        """It sends a record every second, but measures only every `UPDATE_S` seconds."""
        update = second // UPDATE_S
        if update != self._last_update or self.settings.rain == "per-record":
            body = "".join(f"{self._field(name, second)}," for name in self.settings.fields)
            summed = body[:-1] if self.settings.checksum == "sum-without-comma" else body
            self._record = f"{body}*{sum(summed.encode()):05d}{self.settings.terminator}".encode()
            self._last_update = update
        return self._record

    def _field(self, name: str, second: int) -> str:
        settings = self.settings
        if name == "skip":
            return "000.0"
        if name == "rain":
            total = self.mounting.world.rain_total(second)
            rain = total - self._rain_origin
            if settings.rain == "per-record":
                self._rain_origin = total
            decimals = 2 if settings.rain_unit == "mm" else 4
            return f"{rain * _PER_SI[settings.rain_unit]:07.{decimals}f}"
        value = self.mounting.sense(name, time=second)
        match name:
            case "wind_speed":
                return f"{max(value, 0) * _PER_SI[settings.wind_unit]:05.1f}"
            case "wind_direction":
                return f"{value % 360:03.0f}"
            case "temp_air":
                if settings.temperature_unit == "F":
                    value = value * 1.8 + 32
                return f"{value:+06.1f}"
            case "relative_humidity":
                return f"{min(value, 100):03.0f}"
        decimals = 1 if settings.pressure_unit == "hPa" else 3
        return f"{value * _PER_SI[settings.pressure_unit]:06.{decimals}f}"
