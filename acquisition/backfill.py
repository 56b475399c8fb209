"""Months of a simulated station's readings, written straight from the world without passing the drivers."""

from collections.abc import Callable

import numpy as np

from ..instruments.quantities import QUANTITIES
from ..instruments.simulators.sky import DAY_S, Array
from ..instruments.simulators.world import NOISE, World
from ..instruments.wiring import wire
from .logbook import cleaning_event
from .station.sweep_plan import LOWEST_SHARE, Knee, targets
from .store.layout import READINGS, SWEEPS, Key, Record, Table, event, join, month_of
from .store.writer import Writer

_LIT = 5.0  # W/m²
_SWEEP_S = 1.2


def history_events(world: World, start: float, end: float) -> list[Record]:
    cleanings = [cleaning_event(time, modules, method) for time, method, modules in world.cleanings(start, end)]
    return [event(start, "config", text=world.config.text), *cleanings]


def backfill(world: World, writer: Writer, start: float, end: float, on_progress: Callable[[float], None]) -> None:
    """Daylight sweeps as duty-cycle loads make them, and the minute rows, from `start` to `end`."""
    recording = _Recording(world)
    by_month: dict[str, dict[Key, list[Table]]] = {}
    for day in range(world.sky.day_of(start), world.sky.day_of(end) + 1):
        first, last = max(world.sky.midnight(day), start), min(world.sky.midnight(day) + DAY_S, end)
        for key, table in recording.of_day(day, first, last).items():
            for month, rows in _split_by_month(table).items():
                by_month.setdefault(month, {}).setdefault(key, []).append(rows)
        for month in [month for month in by_month if month < month_of(last) or last == end]:
            writer.publish_month(month, {key: join(tables) for key, tables in by_month.pop(month).items()})
        on_progress((last - start) / (end - start))


def _split_by_month(table: Table) -> dict[str, Table]:
    months = table.columns["time"].astype("datetime64[s]").astype("datetime64[M]")
    return {str(month): table.rows(months == month) for month in np.unique(months)}


class _Recording:
    """What the instruments would have read, with the same fixed errors and noise as their simulators."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._config = world.config
        self._wired = wire(world.config)
        self._random = np.random.default_rng([world.config.simulation.seed, 3])
        self._channels = [
            (name, quantity)
            for name, instrument in self._wired.items()
            for quantity in instrument.quantities()
            if quantity in NOISE or quantity == "rain"
        ]
        pyranometers = (name for name, quantity in self._channels if quantity == "poa_global")
        self._pyranometer = world.config.site.pyranometer or next(pyranometers)

    def of_day(self, day: int, first: float, last: float) -> dict[Key, Table]:
        schedule = self._config.schedule
        tables: dict[Key, Table] = {}
        ends = np.arange(first + schedule.aggregate_interval_s, last + 1, schedule.aggregate_interval_s)
        for name, quantity in self._channels:
            tables[READINGS, name, quantity] = self._readings(name, quantity, day, ends)
        times = np.arange(first, last, schedule.sweep_interval_s)
        if (times := times[self._world.sky.over("poa_global", day, times) > _LIT]).size:
            for name, module in self._config.modules.items():
                tables[SWEEPS, name] = self._sweeps(
                    name, str(module.load), day, times + _SWEEP_S * (module.channel - 1)
                )
        return tables

    def _sense(self, instrument: str, quantity: str, day: int, times: Array) -> Array:
        true = self._world.sky.over(quantity, day, times)
        return self._random.normal(true * self._world.gain(instrument, quantity), NOISE[quantity])

    def _readings(self, instrument: str, quantity: str, day: int, ends: Array) -> Table:
        row_s, sample_s = self._config.schedule.aggregate_interval_s, self._config.schedule.sample_interval_s
        times = ends[:, None] + np.arange(sample_s - row_s, 1, sample_s)
        if quantity == "rain":
            total = self._world.sky.over
            samples = total("rain_today", day, times) - total("rain_today", day, times - sample_s)
            value = samples.sum(axis=1)
        else:
            limits = QUANTITIES[quantity]
            samples = np.clip(self._sense(instrument, quantity, day, times), limits.low, limits.high).round(1)
            value = samples.mean(axis=1)
            if quantity == "wind_direction":
                value = np.angle(np.exp(1j * np.radians(samples)).sum(axis=1), deg=True) % 360
        columns = {"time": ends, "value": value, "min": samples.min(axis=1), "max": samples.max(axis=1)}
        constant = {"duration": row_s, "count": samples.shape[1], "flags": 0}
        columns |= {"last": samples[:, -1]} | {name: np.full(ends.size, fixed) for name, fixed in constant.items()}
        return Table(columns, QUANTITIES[quantity].unit)

    def _sweeps(self, name: str, load: str, day: int, times: Array) -> Table:
        world, rated, normal = self._world, self._config.type_of(name), self._random.normal
        light, back, cell = (values[:, None] for values in world.conditions(name, day, times + _SWEEP_S / 2))
        module = world.modules[name]
        v_oc = module.v_oc(light, cell)
        voltages, currents = targets(self._config.schedule.points, Knee.rated(rated), adaptive=True)
        aimed = np.append(LOWEST_SHARE, voltages / currents) * v_oc / (rated.i_sc * light / 1000)
        resistance = np.maximum(aimed, getattr(self._wired[load].settings, "resistance", 0.0))
        current = module.current_into(resistance, light, cell)
        voltage, current = np.hstack([v_oc, current * resistance]), np.hstack([np.zeros_like(v_oc), current])
        return Table(
            {
                "time": times,
                "duration": np.full(times.size, _SWEEP_S),
                "voltage": normal(voltage * world.gain(load, "voltage"), NOISE["load"] * rated.v_oc).round(4),
                "current": normal(current * world.gain(load, "current"), NOISE["load"] * rated.i_sc).round(5),
                "temp_module": normal(back[:, 0] + world.temperature_offset(name), NOISE["temp_module"]),
                "poa_before": self._sense(self._pyranometer, "poa_global", day, times).round(),
                "poa_after": self._sense(self._pyranometer, "poa_global", day, times + _SWEEP_S).round(),
                "flags": np.zeros(times.size, int),
            }
        )
