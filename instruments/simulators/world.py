"""The world behind the simulated instruments, and the truth that tests compare with."""

import datetime as dt
import functools
import random
from collections.abc import Iterator

import numpy as np

from ...config.schema import Config
from ...config.simulation import SimulatedModuleType
from .bench import Bench
from .dust import DIFFUSE_COSINE, Dust, oblique_transmittance
from .planes import SITE_PLANE, Plane, plane_of, sensor_plane
from .pv_module import Curve, PvModule, reference_parameters
from .sky import DAY_S, Array, Sky
from .troubles import Troubles

# Standard deviations of one reading. A load's is a share of its module's Voc and Isc.
NOISE = {
    "load": 0.0005,
    "poa_global": 0.5,
    "poa_rear": 0.5,
    "ghi": 0.5,
    "temp_module": 0.03,
    "temp_air": 0.05,
    "wind_speed": 0.05,
    "wind_direction": 1.0,
    "relative_humidity": 0.3,
    "pressure": 5.0,
    "soiling_ratio": 0.001,
}
# Standard deviations of the error that an instrument keeps.
_GAIN_ERROR = {"poa_global": 0.008, "poa_rear": 0.008, "ghi": 0.008, "voltage": 0.001, "current": 0.002}
_TEMPERATURE_OFFSET_K = 0.25
# Relative standard deviations among modules of one type.
_HEATING_SCATTER = 0.03
_PHOTOCURRENT_SCATTER = 0.008
_SERIES_RESISTANCE_SCATTER = 0.04
_BACK_TO_CELL_K = 3  # at 1000 W/m²
_MIDDAY_TEMP_CELL = 50.0
_CLEANING_HOUR = 6
_ENERGY_STEP_S = 600
_IRRADIANCES = ("poa_global", "poa_rear", "ghi")


class World:
    """A site whose modules are all clean at `origin`. Times are seconds since 1970 in UTC."""

    def __init__(self, config: Config, origin: float) -> None:
        self.config = config
        offset = dt.datetime.fromtimestamp(origin, config.site.zone).utcoffset() or dt.timedelta()
        self._first_day = int((origin + offset.total_seconds()) // DAY_S)
        self.troubles = Troubles(config, self._first_day)
        self.sky = Sky(config, offset.total_seconds(), self.troubles.cloudiness)
        self.dust = Dust(config, self.sky, self._first_day, self.troubles)
        self.planes = {name: plane_of(config.group_of(name)) for name in config.modules}
        self._position = {name: position for position, name in enumerate(config.modules)}
        self.modules = {name: self._make_module(name) for name in config.modules}
        self._heating = {name: self.random(name, "heating").gauss(1, _HEATING_SCATTER) for name in config.modules}
        self._curve = functools.lru_cache(maxsize=2 * len(self.modules))(self._make_curve)
        self._source = functools.cache(self._find_source)
        self.gain = functools.cache(self._gain)
        self.temperature_offset = functools.cache(self._temperature_offset)

    @functools.cached_property
    def bench(self) -> Bench:
        return Bench(self.config.simulation, self.sky, self.random)

    def random(self, *purpose: str) -> random.Random:
        """A generator that depends only on the config's seed and on `purpose`."""
        return random.Random(repr((self.config.simulation.seed, purpose)))

    def curve(self, module: str, time: float) -> Curve:
        """The module's true curve. It changes once a second."""
        return self._curve(module, int(time))

    def temp_module(self, module: str, time: float) -> float:
        """The true temperature of the module's back [°C]."""
        air = self.sky.at("temp_air", time)
        return air + self._heating[module] * (self.sky.at("temp_module", time, self.planes[module]) - air)

    def at_back_sensor(self, module: str, time: float) -> float:
        """The true temperature of the module's back sensor, which may have come loose."""
        back = self.temp_module(module, time)
        if not self.config.simulation.troubles:
            return back
        return back + self.troubles.looseness(module, self.sky.day_of(time)) * (self.sky.at("temp_air", time) - back)

    def at_sensor(self, instrument: str, quantity: str, time: float) -> float:
        """The irradiance or weather that reaches an instrument, where it sits and through its own dirt."""
        sky_quantity, plane = self._source(instrument, quantity)
        value = self.sky.at(sky_quantity, time, plane)
        if self.config.simulation.troubles and quantity in _IRRADIANCES:
            return value * self.troubles.dome_transmittance(instrument, self.sky.day_of(time))
        return value

    def over_sensor(self, instrument: str, quantity: str, day: int, times: Array) -> Array:
        """As `at_sensor`, at times within one day."""
        sky_quantity, plane = self._source(instrument, quantity)
        values = self.sky.over(sky_quantity, day, times, plane)
        return values * self.troubles.dome_transmittance(instrument, day) if quantity in _IRRADIANCES else values

    def at_soiling_sensor(self, day: int) -> float:
        """The transmittance of an optical soiling sensor's glass, which is as dusty as the dustiest module."""
        return float(self.dust.transmittance(day).min(initial=1))

    def rain_total(self, time: float) -> float:
        """Millimetres since the first day."""
        earlier = range(self._first_day, self.sky.day_of(time))
        return sum(self.sky.outlook(day).rain_mm for day in earlier) + self.sky.at("rain_today", time)

    def conditions(self, module: str, day: int, times: Array) -> tuple[Array, Array, Array]:
        """The light on the cells, the back temperature and the cell temperature, at times within one day."""
        air, back, poa_global = (
            self.sky.over(name, day, times, self.planes[module]) for name in ("temp_air", "temp_module", "poa_global")
        )
        back = air + self._heating[module] * (back - air)
        light = self._front_light(module, day, times) + self._rear_light(module, day, times)
        return light, back, back + _BACK_TO_CELL_K * poa_global / 1000

    def module_on(self, module: str, day: int) -> PvModule:
        """The module that is there on that day, as far as it has aged."""
        return self.modules[module].scaled(self.troubles.strength(module, day))

    def is_stepped(self, module: str, day: int) -> bool:
        """Whether uneven dirt lies on it."""
        return bool(self._substring_shares(module, day).min() < 1)

    def stepped_curves(self, module: str, day: int, times: Array) -> list[Curve]:
        """Its true curves at times within one day, from its substrings."""
        front, rear = self._front_light(module, day, times), self._rear_light(module, day, times)
        lights = np.outer(front, self._substring_shares(module, day)) + np.reshape(rear, (-1, 1))
        _, _, cells = self.conditions(module, day, times)
        model = self.module_on(module, day)
        return [model.stepped_curve(light, cell) for light, cell in zip(lights, cells, strict=True)]

    def transmittance(self, module: str, day: int) -> float:
        """The share of the light that passes the module's even dust at normal incidence."""
        return float(self.dust.transmittance(day)[self._position[module]])

    def soiling_ratio(self, module: str, day: int) -> float:
        """The module's true power over its power without dust, on a sunny midday."""
        light = self.transmittance(module, day) * 1000
        dusty, clean = self.modules[module].p_mp(np.array([light, 1000]), _MIDDAY_TEMP_CELL)
        if self.is_stepped(module, day):
            lights = light * self._substring_shares(module, day)
            dusty = self.modules[module].stepped_curve(lights, _MIDDAY_TEMP_CELL).p_mp
        return float(dusty / clean)

    def energy_ratio(self, module: str, day: int) -> float:
        """The module's true energy over the energy that it would give that day if it were spotless.

        Parameters
        ----------
        module : str
            A name from [modules].
        day : int
            Counted from 1970, as `sky.day_of` gives it.

        Returns
        -------
        float
            Dust, a band and a dropping count as loss. Ageing and a replacement do not. NaN in the polar night.
        """
        times = self.sky.midnight(day) + np.arange(0.0, DAY_S, _ENERGY_STEP_S)
        front = self.sky.over("effective_irradiance", day, times, self.planes[module])
        times, front = times[front > 0], front[front > 0]
        if not times.size:
            return np.nan
        light, _, cell = self.conditions(module, day, times)
        model = self.module_on(module, day)
        if self.is_stepped(module, day):
            dusty = sum(curve.p_mp for curve in self.stepped_curves(module, day, times))
        else:
            dusty = model.p_mp(light, cell).sum()
        return float(dusty / model.p_mp(front + self._rear_light(module, day, times), cell).sum())

    def cleanings(self, start: float, end: float) -> Iterator[tuple[float, str, list[str]]]:
        """When, how ("wet" or "dry") and which modules the simulated operator cleans, as far as the log tells."""
        for day, time in self._visits(start, end):
            if any(wash.logged for wash in self.troubles.washes_of_all(day)):
                methods = dict.fromkeys(self.modules, "wet")
            elif self.dust.is_cleaning_day(day):
                methods = {name: self.config.group_of(name).cleaning for name in self.modules}
            else:
                continue
            tended = [name for name in self.modules if not self.troubles.is_neglected(name, day)]
            for method in ("wet", "dry"):
                modules = [name for name in tended if methods[name] == method]
                if modules:
                    yield time, method, modules

    def replacements(self, start: float, end: float) -> Iterator[tuple[float, str]]:
        """When the simulated operator replaces which module, as far as the log tells."""
        for day, time in self._visits(start, end):
            for name in self.modules:
                replacement = self.troubles.replacement(name, day)
                if replacement and replacement.first == day and replacement.trouble.logged:
                    yield time, name

    def _visits(self, start: float, end: float) -> Iterator[tuple[int, float]]:
        """Each day on which the operator's hour falls within the period, and that moment."""
        for day in range(self.sky.day_of(start), self.sky.day_of(end) + 1):
            time = self.sky.midnight(day) + _CLEANING_HOUR * 3600
            if start <= time < end:
                yield day, time

    def _find_source(self, instrument: str, quantity: str) -> tuple[str, Plane]:
        """The sky's quantity that an instrument senses, and in which plane."""
        if quantity in ("poa_global", "poa_rear"):
            return "poa_global", sensor_plane(self.config, instrument, quantity)
        return quantity, SITE_PLANE

    def _front_light(self, module: str, day: int, times: Array) -> Array:
        """What passes the even dust and the glass."""
        plane, normal = self.planes[module], self.transmittance(module, day)
        light = self.sky.over("effective_irradiance", day, times, plane)
        growth = self.config.simulation.dust_incidence
        if not growth:
            return light * normal
        beam, cos_aoi = (self.sky.over(name, day, times, plane) for name in ("beam_through_glass", "cos_aoi"))
        diffuse = (light - beam) * oblique_transmittance(normal, DIFFUSE_COSINE, growth)
        return beam * oblique_transmittance(normal, cos_aoi, growth) + diffuse

    def _rear_light(self, module: str, day: int, times: Array) -> Array | float:
        """As the light on the front that would give the same current. The rear stays clean."""
        bifaciality = self.config.type_of(module).bifaciality
        return bifaciality * self.sky.over("poa_global", day, times, self.planes[module].rear) if bifaciality else 0.0

    def _substring_shares(self, module: str, day: int) -> Array:
        """What uneven dirt leaves of each substring's light. The module lies on its long side, so a band covers one."""
        band = self.troubles.band(module, day, 1 - self.transmittance(module, day))
        return np.array([1 - band, 1 - self.troubles.dropping(module, day), 1.0])

    def _gain(self, instrument: str, quantity: str) -> float:
        return self.random(instrument, quantity).gauss(1, _GAIN_ERROR.get(quantity, 0.0))

    def _temperature_offset(self, module: str) -> float:
        return self.random(module, "sensor").gauss(0, _TEMPERATURE_OFFSET_K)

    def _make_module(self, name: str) -> PvModule:
        kind = self.config.simulation.module_types.get(self.config.modules[name].type, SimulatedModuleType())
        parameters = reference_parameters(self.config.type_of(name), kind.cec_name)
        tolerance = self.random(name, "tolerance")
        parameters["I_L_ref"] *= tolerance.gauss(1, _PHOTOCURRENT_SCATTER)
        parameters["R_s"] *= tolerance.gauss(1, _SERIES_RESISTANCE_SCATTER)
        return PvModule(parameters)

    def _make_curve(self, module: str, second: int) -> Curve:
        day, plane = self.sky.day_of(second), self.planes[module]
        settings = self.config.simulation
        if settings.troubles or settings.dust_incidence or self.config.type_of(module).bifaciality:
            times = np.array([float(second)])
            if self.is_stepped(module, day):
                return self.stepped_curves(module, day, times)[0]
            light, _, temp_cell = self.conditions(module, day, times)
            return self.module_on(module, day).curve(light.item(), temp_cell.item())
        # The usual case, without arrays: a racing run asks for millions of curves.
        light = self.sky.at("effective_irradiance", second, plane) * self.transmittance(module, day)
        poa_global = self.sky.at("poa_global", second, plane)
        temp_cell = self.temp_module(module, second) + _BACK_TO_CELL_K * poa_global / 1000
        return self.modules[module].curve(light, temp_cell)
