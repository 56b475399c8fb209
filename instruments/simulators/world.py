"""The world behind the simulated instruments, and the truth that tests compare with."""

import datetime as dt
import functools
import random
from collections.abc import Iterator

import numpy as np

from ...config.schema import Config
from ...config.simulation import SimulatedModuleType
from .bench import Bench
from .dust import Dust
from .pv_module import Curve, PvModule, reference_parameters
from .sky import Array, Sky

# Standard deviations of one reading. A load's is a share of its module's Voc and Isc.
NOISE = {
    "load": 0.0005,
    "poa_global": 0.5,
    "ghi": 0.5,
    "temp_module": 0.03,
    "temp_air": 0.05,
    "wind_speed": 0.05,
    "wind_direction": 1.0,
    "relative_humidity": 0.3,
    "pressure": 5.0,
}
# Standard deviations of the error that an instrument keeps.
_GAIN_ERROR = {"poa_global": 0.008, "ghi": 0.008, "voltage": 0.001, "current": 0.002}
_TEMPERATURE_OFFSET_K = 0.25
_CLEANING_HOUR = 6


class World:
    """A site whose modules are all clean at `origin`. Times are seconds since 1970 in UTC."""

    def __init__(self, config: Config, origin: float) -> None:
        self.config = config
        offset = dt.datetime.fromtimestamp(origin, config.site.zone).utcoffset() or dt.timedelta()
        self.sky = Sky(config, offset.total_seconds())
        self._first_day = self.sky.day_of(origin)
        self.dust = Dust(config, self.sky, self._first_day)
        self._position = {name: position for position, name in enumerate(config.modules)}
        self.modules = {name: self._make_module(name) for name in config.modules}
        self._heating = {name: self.random(name, "heating").gauss(1, 0.03) for name in config.modules}
        self._curve = functools.lru_cache(maxsize=2 * len(self.modules))(self._make_curve)
        self.gain = functools.cache(self._gain)
        self.temperature_offset = functools.cache(self._temperature_offset)

    @functools.cached_property
    def bench(self) -> Bench:
        return Bench(self.config.simulation, self.sky, self.random)

    def random(self, *purpose: str) -> random.Random:
        return random.Random(repr((self.config.simulation.seed, purpose)))

    def curve(self, module: str, time: float) -> Curve:
        """The module's true curve. It changes once a second."""
        return self._curve(module, int(time))

    def temp_module(self, module: str, time: float) -> float:
        air = self.sky.at("temp_air", time)
        return air + self._heating[module] * (self.sky.at("temp_module", time) - air)

    def rain_total(self, time: float) -> float:
        """Millimetres since the first day."""
        earlier = range(self._first_day, self.sky.day_of(time))
        return sum(self.sky.outlook(day).rain_mm for day in earlier) + self.sky.at("rain_today", time)

    def conditions(self, module: str, day: int, times: Array) -> tuple[Array, Array, Array]:
        """The light on the cells, the back temperature and the cell temperature, at times within one day."""
        air, back, light, poa_global = (
            self.sky.over(name, day, times)
            for name in ("temp_air", "temp_module", "effective_irradiance", "poa_global")
        )
        back = air + self._heating[module] * (back - air)
        return light * self.transmittance(module, day), back, back + 3 * poa_global / 1000

    def transmittance(self, module: str, day: int) -> float:
        return float(self.dust.transmittance(day)[self._position[module]])

    def soiling_ratio(self, module: str, day: int) -> float:
        """The module's true power over its power without dust, on a sunny midday."""
        dusty, clean = self.modules[module].p_mp(np.array([self.transmittance(module, day), 1]) * 1000, 50.0)
        return float(dusty / clean)

    def cleanings(self, start: float, end: float) -> Iterator[tuple[float, str, list[str]]]:
        """When, how ("wet" or "dry") and which modules the simulated operator cleans."""
        for day in range(self.sky.day_of(start), self.sky.day_of(end) + 1):
            time = self.sky.midnight(day) + _CLEANING_HOUR * 3600
            if self.dust.is_cleaning_day(day) and start <= time < end:
                for method in ("wet", "dry"):
                    if modules := [name for name in self.modules if self.config.group_of(name).cleaning == method]:
                        yield time, method, modules

    def _gain(self, instrument: str, quantity: str) -> float:
        return self.random(instrument, quantity).gauss(1, _GAIN_ERROR.get(quantity, 0.0))

    def _temperature_offset(self, module: str) -> float:
        return self.random(module, "sensor").gauss(0, _TEMPERATURE_OFFSET_K)

    def _make_module(self, name: str) -> PvModule:
        kind = self.config.simulation.module_types.get(self.config.modules[name].type, SimulatedModuleType())
        parameters = reference_parameters(self.config.type_of(name), kind.cec_name)
        tolerance = self.random(name, "tolerance")
        parameters["I_L_ref"] *= tolerance.gauss(1, 0.008)
        parameters["R_s"] *= tolerance.gauss(1, 0.04)
        return PvModule(parameters)

    def _make_curve(self, module: str, second: int) -> Curve:
        light = self.sky.at("effective_irradiance", second) * self.transmittance(module, self.sky.day_of(second))
        temp_cell = self.temp_module(module, second) + 3 * self.sky.at("poa_global", second) / 1000
        return self.modules[module].curve(light, temp_cell)
