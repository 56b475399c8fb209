"""Simulates a Campbell logger whose one-minute table is collected into a growing TOA5 file."""

import datetime as dt

from .device import FileSimulator, Mounting

_STEP_S = 60


class CampbellToa5Simulator(FileSimulator):
    def power_on(self) -> None:
        self._time = self.mounting.now() // _STEP_S * _STEP_S
        self._number = 0
        self._at_record_time = Mounting(self.mounting.world, self.mounting.name, lambda: self._time)
        self._rain = self._at_record_time.channel("rain", "mm")

    def unasked(self) -> list[bytes]:
        path, columns = self.folder / "station_minute.dat", self.settings.columns
        lines = [] if path.exists() else self._header()
        while self._time <= self.mounting.now():
            stamp = dt.datetime.fromtimestamp(self._time + 3600 * self.settings.utc_offset_h, dt.UTC)
            cells = [f'"{stamp:%Y-%m-%d %H:%M:%S}"', str(self._number)]
            for quantity, column in columns.items():
                raw = (self._value(quantity, column.unit) - column.offset) / (column.scale or 1)
                cells.append(f"{raw:.6g}")
            lines.append(",".join(cells))
            self._time += _STEP_S
            self._number += 1
        with path.open("a", encoding="latin-1", errors="replace", newline="\r\n") as file:
            file.writelines(f"{line}\n" for line in lines)
        self.next_unasked = self._time
        return []

    def _value(self, quantity: str, unit: str | None) -> float:
        value = self._at_record_time.channel(quantity, unit)
        if quantity == "rain":
            value, self._rain = value - self._rain, value
        return value

    def _header(self) -> list[str]:
        names = [column.column for column in self.settings.columns.values()]
        table = self.settings.table or "Minute"
        rows = (
            ["TOA5", "Station", "CR1000", self.mounting.serial, "CR1000.Std.32", "CPU:station.CR1", "4062", table],
            ["TIMESTAMP", "RECORD", *names],
            ["TS", "RN", *[""] * len(names)],
            ["", "", *["Smp"] * len(names)],
        )
        return [",".join(f'"{cell}"' for cell in row) for row in rows]
