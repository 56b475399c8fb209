"""Months of a simulated station's readings, written straight from the world without passing the drivers."""

from collections.abc import Callable

import numpy as np

from ...instruments.quantities import QUANTITIES
from ...instruments.simulators.pv_module import Curve
from ...instruments.simulators.sky import DAY_S, Array
from ...instruments.simulators.world import NOISE, World
from ...instruments.wiring import wire
from ..pyranometers import site_pyranometers
from ..station.simulated import operator_events
from ..station.sweep_plan import LOWEST_SHARE, Knee, targets
from ..store.layout import READINGS, SWEEPS, Key, Record, Table, event, join, month_of
from ..store.writer import Writer

_LOWEST_IRRADIANCE = 5.0  # W/m²; below it no sweep is written
_SENSOR_STREAM, _SOILING_STREAM = 3, 4  # with the config's seed, each gives a random stream of its own
_SWEEP_S = 1.2
_KNEE_SEARCH_POINTS = 200


def history_events(world: World, start: float, end: float) -> list[Record]:
    """The config, and what the simulated operator would have logged in that period."""
    return [event(start, "config", text=world.config.text), *operator_events(world, start, end)]


def backfill(world: World, writer: Writer, start: float, end: float, on_progress: Callable[[float], None]) -> None:
    """Daylight sweeps as duty-cycle loads make them, and the minute rows, from `start` to `end`."""
    recording = _Recording(world)
    by_month: dict[str, dict[Key, list[Table]]] = {}
    for day in range(world.sky.day_of(start), world.sky.day_of(end) + 1):
        midnight = world.sky.midnight(day)
        first, last = max(midnight, start), min(midnight + DAY_S, end)
        for key, table in recording.of_day(day, first, last).items():
            for month, rows in _split_by_month(table).items():
                by_month.setdefault(month, {}).setdefault(key, []).append(rows)
        complete_months = [month for month in by_month if month < month_of(last) or last == end]
        for month in complete_months:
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
        self._random = np.random.default_rng([world.config.simulation.seed, _SENSOR_STREAM])
        # A stream of its own, so that adding a soiling sensor changes no other reading.
        self._soiling_random = np.random.default_rng([world.config.simulation.seed, _SOILING_STREAM])
        self._module_at_input = {
            (module.thermometer, module.temperature_input): name for name, module in world.config.modules.items()
        }
        self._channels = [
            (name, quantity)
            for name, instrument in self._wired.items()
            for quantity in instrument.quantities()
            if quantity in NOISE or quantity == "rain"
        ]
        pyranometers = [name for name, quantity in self._channels if quantity == "poa_global"]
        self._pyranometer = (site_pyranometers(world.config, pyranometers) or pyranometers)[0]

    def of_day(self, day: int, first: float, last: float) -> dict[Key, Table]:
        schedule = self._config.schedule
        tables: dict[Key, Table] = {}
        ends = np.arange(first + schedule.aggregate_interval_s, last + 1, schedule.aggregate_interval_s)
        for name, quantity in self._channels:
            tables[READINGS, name, quantity] = self._readings(name, quantity, day, ends)
        times = np.arange(first, last, schedule.sweep_interval_s)
        planes = self._world.planes
        lit_times = {}
        for plane in set(planes.values()):
            poa_global = self._world.sky.over("poa_global", day, times, plane)
            lit_times[plane] = times[poa_global > _LOWEST_IRRADIANCE]
        for name, module in self._config.modules.items():
            # The modules on one load take turns, in the order of their channels.
            starts = lit_times[planes[name]] + _SWEEP_S * (module.channel - 1)
            if starts.size:
                tables[SWEEPS, name] = self._sweeps(name, str(module.load), day, starts)
        return tables

    def _sense(self, instrument: str, quantity: str, day: int, times: Array) -> Array:
        """The true values, with the instrument's gain error and noise."""
        true = self._world.over_sensor(instrument, quantity, day, times)
        if (instrument, quantity) in self._module_at_input:
            true = self._loosened(self._module_at_input[instrument, quantity], true, day, times)
        return self._random.normal(true * self._world.gain(instrument, quantity), NOISE[quantity])

    def _loosened(self, module: str, back: Array, day: int, times: Array) -> Array:
        """The temperature of a module's back sensor, which may have come loose."""
        looseness = self._world.troubles.looseness(module, day)
        if not looseness:
            return back
        temp_air = self._world.sky.over("temp_air", day, times)
        return back + looseness * (temp_air - back)

    def _readings(self, instrument: str, quantity: str, day: int, ends: Array) -> Table:
        row_s, sample_s = self._config.schedule.aggregate_interval_s, self._config.schedule.sample_interval_s
        times = ends[:, None] + np.arange(sample_s - row_s, 1, sample_s)
        if quantity == "rain":
            sky = self._world.sky
            samples = sky.over("rain_today", day, times) - sky.over("rain_today", day, times - sample_s)
            value = samples.sum(axis=1)
        elif quantity == "soiling_ratio":
            samples = self._soiling_random.normal(self._world.at_soiling_sensor(day), NOISE[quantity], times.shape)
            value = samples.mean(axis=1)
        else:
            limits = QUANTITIES[quantity]
            samples = np.clip(self._sense(instrument, quantity, day, times), limits.low, limits.high).round(1)
            value = samples.mean(axis=1)
            if quantity == "wind_direction":  # the circular mean
                value = np.angle(np.exp(1j * np.radians(samples)).sum(axis=1), deg=True) % 360
        columns = {
            "time": ends,
            "value": value,
            "min": samples.min(axis=1),
            "max": samples.max(axis=1),
            "last": samples[:, -1],
            "duration": np.full(ends.size, row_s),
            "count": np.full(ends.size, samples.shape[1]),
            "flags": np.full(ends.size, 0),
        }
        return Table(columns, QUANTITIES[quantity].unit)

    def _sweeps(self, name: str, load: str, day: int, times: Array) -> Table:
        world = self._world
        rated = self._config.type_of(name)
        normal = self._random.normal
        middles = times + _SWEEP_S / 2
        irradiance, back, temp_cell = world.conditions(name, day, middles)
        least_ohms = getattr(self._wired[load].settings, "resistance", 0.0)
        if world.is_stepped(name, day):
            points = [self._stepped_points(curve, least_ohms) for curve in world.stepped_curves(name, day, middles)]
            voltage, current = np.transpose(points, (2, 0, 1))
        else:
            voltage, current = self._smooth_points(name, day, irradiance[:, None], temp_cell[:, None], least_ohms)
        sensor = self._loosened(name, back, day, middles)
        return Table(
            {
                "time": times,
                "duration": np.full(times.size, _SWEEP_S),
                "voltage": normal(voltage * world.gain(load, "voltage"), NOISE["load"] * rated.v_oc).round(4),
                "current": normal(current * world.gain(load, "current"), NOISE["load"] * rated.i_sc).round(5),
                "temp_module": normal(sensor + world.temperature_offset(name), NOISE["temp_module"]),
                "poa_before": self._sense(self._pyranometer, "poa_global", day, times).round(),
                "poa_after": self._sense(self._pyranometer, "poa_global", day, times + _SWEEP_S).round(),
                "flags": np.zeros(times.size, int),
            }
        )

    def _smooth_points(
        self, name: str, day: int, irradiance: Array, temp_cell: Array, least_ohms: float
    ) -> tuple[Array, Array]:
        """The true voltages and currents of a day's sweeps, a row for each."""
        module, rated = self._world.module_on(name, day), self._config.type_of(name)
        v_oc = module.v_oc(irradiance, temp_cell)
        voltages, currents = targets(self._config.schedule.points, Knee.rated(rated), adaptive=True)
        aimed_ohms = np.append(LOWEST_SHARE, voltages / currents) * v_oc / (rated.i_sc * irradiance / 1000)
        resistance = np.maximum(aimed_ohms, least_ohms)
        current = module.current_into(resistance, irradiance, temp_cell)
        return np.hstack([v_oc, current * resistance]), np.hstack([np.zeros_like(v_oc), current])

    def _stepped_points(self, curve: Curve, least_ohms: float) -> list[tuple[float, float]]:
        """One sweep's true points. Uneven dirt moves the knee, and an adaptive sweep follows it."""
        voltages = np.linspace(0, curve.v_oc, _KNEE_SEARCH_POINTS)
        knee = Knee.measured(voltages, curve.currents_at(voltages))
        shares, _ = targets(self._config.schedule.points, knee, adaptive=True)
        most_siemens = 1 / least_ohms if least_ohms else np.inf
        points = [(curve.v_oc, 0.0)]
        for voltage in np.append(LOWEST_SHARE, shares) * curve.v_oc:
            aimed_siemens = curve.current_at(voltage) / voltage
            points.append(curve.at_conductance(min(aimed_siemens, most_siemens)))
        return points
