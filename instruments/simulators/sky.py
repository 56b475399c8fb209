"""The simulated sun, clouds and weather. A day depends only on the seed and its date."""

import datetime as dt
import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib
from numpy.typing import NDArray
from scipy.signal import lfilter

from ...config.schema import Config
from .planes import SITE_PLANE, Plane, plane_of

Array = NDArray[np.float64]

DAY_S = 86400
STEP_S = 5
RAIN_STEP_MM = 0.25
_SECONDS = np.arange(0, DAY_S + 1, STEP_S, dtype=float)
_SUN_SECONDS = _SECONDS[::60]  # the sun's position is computed every five minutes, and interpolated
_EPOCH = dt.date(1970, 1, 1)
_THERMAL_LAG_S = 400
_OUTLOOK_STREAM, _SERIES_STREAM = 0, 1  # each day has two independent streams of random numbers

# The climate. Each pair holds the arguments of the distribution in its name.
_RAIN_PROBABILITY = 0.04
_RAIN_MM_GAMMA = (1.2, 7)
_STORM_MM = 10
_CLOUDINESS_UNIFORM = (0.2, 0.8)
_RAIN_CLOUDINESS = 0.9
_TURBIDITY_UNIFORM = (2.2, 3.0)
_WIND_LOGNORMAL = (1.1, 0.35)
_DUSTINESS_LOGNORMAL = (-0.08, 0.4)  # its mean is 1
_TYPICAL_WIND_SPEED = 3.1
_DRY_HUMIDITY = 45
_RAIN_HUMIDITY = 75
_HUMIDITY_STD = 11
_EQUATOR_TEMP_AIR = 30
_COOLING_K_PER_DEGREE_LATITUDE = 0.42
_SEASON_AMPLITUDE_K = 7.5
_DAY_AMPLITUDE_K = 7
_TEMP_AIR_STD_K = 2
_WARMEST_DAY_OF_YEAR = 200  # in the north
_WARMEST_HOUR = 14.5
_RAIN_START_HOUR_UNIFORM = (17, 20)  # after midday, so that rain washes the modules for the next day
_RAIN_HOURS_UNIFORM = (1, 3)
_MAX_SHADE = 0.95  # the share of the beam that the thickest cloud takes
_DIFFUSE_GAIN_IN_SHADE = 1.2
_DIFFUSE_IAM = 0.96


class Outlook(NamedTuple):
    """One day's weather: rain [mm], cloudiness [0 to 1], and means of wind [m/s], humidity [%] and temperature [°C].

    `turbidity` is Linke's, and `dustiness` a factor on the soiling rate.
    """

    rain_mm: float
    cloudiness: float
    wind_speed: float
    relative_humidity: float
    temp_air: float
    turbidity: float
    dustiness: float


def date_of(day: int) -> dt.date:
    return _EPOCH + dt.timedelta(days=day)


class Sky:
    """The weather of a site. Days are counted from 1970 at a fixed offset from UTC, so that all have 24 hours.

    `least_cloudiness` gives the lowest cloudiness that a day may have, from 0 to 1. Irradiance and module temperature
    are those of a `plane`.
    """

    def __init__(
        self, config: Config, utc_offset_s: float, least_cloudiness: Callable[[int], float] = lambda _: 0.0
    ) -> None:
        self._least_cloudiness = least_cloudiness
        self._site = config.site
        self._settings = config.simulation
        self.utc_offset_s = utc_offset_s
        self.outlook = functools.cache(self._outlook)
        planes = {SITE_PLANE, *map(plane_of, config.groups.values())}
        # Three days, of each plane's front and rear.
        self.series = functools.lru_cache(maxsize=3 * 2 * len(planes))(self._series)

    def day_of(self, time: float) -> int:
        return int((time + self.utc_offset_s) // DAY_S)

    def midnight(self, day: int) -> float:
        return day * DAY_S - self.utc_offset_s

    def at(self, quantity: str, time: float, plane: Plane = SITE_PLANE) -> float:
        """A quantity at one time, in seconds since 1970 in UTC."""
        day, second = divmod(time + self.utc_offset_s, DAY_S)
        values = self.series(int(day), plane)[quantity]
        index, part = divmod(second / STEP_S, 1)
        before, after = values[int(index) : int(index) + 2].tolist()
        return before if quantity == "rain_today" else before + part * (after - before)

    def over(self, quantity: str, day: int, times: Array, plane: Plane = SITE_PLANE) -> Array:
        """A quantity at several times within one day."""
        return np.interp(times - self.midnight(day), _SECONDS, self.series(day, plane)[quantity])

    def _random(self, day: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, date_of(day).toordinal(), purpose])

    def _outlook(self, day: int) -> Outlook:
        # The order of the random draws fixes the weather that a seed gives.
        random, date = self._random(day, _OUTLOOK_STREAM), date_of(day)
        rain = random.gamma(*_RAIN_MM_GAMMA) if random.random() < _RAIN_PROBABILITY else 0.0
        if self._settings.rain_mm is not None:
            rain = self._settings.rain_mm.get(f"{date:%m-%d}", 0.0)
        cloudiness = 0.0 if random.random() < self._settings.clear_share else random.uniform(*_CLOUDINESS_UNIFORM)
        if rain:
            cloudiness = _RAIN_CLOUDINESS
        elif self._after_storm(day):
            cloudiness = 0.0
        wind = float(np.clip(random.lognormal(*_WIND_LOGNORMAL), 1, 12))
        mean_humidity = _RAIN_HUMIDITY if rain > 0 else _DRY_HUMIDITY
        humidity = float(np.clip(random.normal(mean_humidity, _HUMIDITY_STD), 12, 90))
        latitude = self._site.latitude
        summer = np.cos(2 * np.pi * (date.timetuple().tm_yday - _WARMEST_DAY_OF_YEAR) / 365.25) * np.sign(latitude)
        yearly_temp_air = _EQUATOR_TEMP_AIR - _COOLING_K_PER_DEGREE_LATITUDE * abs(latitude)
        temp_air = yearly_temp_air + _SEASON_AMPLITUDE_K * summer + random.normal(0, _TEMP_AIR_STD_K)
        turbidity = random.uniform(*_TURBIDITY_UNIFORM)
        lifted_by_wind = (wind / _TYPICAL_WIND_SPEED) ** 0.8
        stuck_by_dew = (humidity / _DRY_HUMIDITY) ** 0.4
        return Outlook(
            rain_mm=round(rain / RAIN_STEP_MM) * RAIN_STEP_MM,
            cloudiness=max(cloudiness, self._least_cloudiness(day)),
            wind_speed=wind,
            relative_humidity=humidity,
            temp_air=temp_air,
            turbidity=turbidity,
            dustiness=random.lognormal(*_DUSTINESS_LOGNORMAL) * lifted_by_wind * stuck_by_dew,
        )

    def _after_storm(self, day: int) -> bool:
        """Scripted heavy rain is followed by a clear day, which a campaign can take as its reference."""
        return (self._settings.rain_mm or {}).get(f"{date_of(day - 1):%m-%d}", 0.0) >= _STORM_MM

    def _series(self, day: int, plane: Plane = SITE_PLANE) -> dict[str, Array]:
        """Every quantity through one day, each `STEP_S` seconds."""
        outlook, random = self.outlook(day), self._random(day, _SERIES_STREAM)

        def noise(seconds: float) -> Array:
            """Smooth noise of about unit size, which changes over this time."""
            knots = np.linspace(0, DAY_S, int(DAY_S / seconds) + 1)
            return np.interp(_SECONDS, knots, random.standard_normal(knots.size))

        def daily_mean(field: str) -> Array:
            """A daily mean that runs on smoothly over midnight."""
            means = [getattr(self.outlook(day + shift), field) for shift in (-1, 0, 1)]
            return np.interp(_SECONDS, [-DAY_S / 2, DAY_S / 2, 1.5 * DAY_S], means)

        clear = self._clear_sky(day, outlook.turbidity, plane)
        shade = np.zeros(_SECONDS.size)
        if outlook.cloudiness:
            # A cloud is in front of the sun while this is positive. The logistic curve gives it a soft edge.
            cover = noise(600) + 0.4 * noise(60) + 3 * (outlook.cloudiness - 0.6)
            shade = _MAX_SHADE / (1 + np.exp(-5 * cover))
        # Factors on the clear sky's irradiance.
        beam = (1 - shade) * (1 + 0.001 * noise(900))
        diffuse = 1 + _DIFFUSE_GAIN_IN_SHADE * shade
        poa_global = clear["beam"] * beam + clear["diffuse"] * diffuse
        afternoon = np.cos(2 * np.pi * (_SECONDS / DAY_S - _WARMEST_HOUR / 24))
        temp_air = daily_mean("temp_air") + _DAY_AMPLITUDE_K * afternoon + 0.3 * noise(600)
        wind = np.maximum(daily_mean("wind_speed") * (1 + 0.25 * afternoon + 0.2 * noise(900) + 0.15 * noise(20)), 0)
        heating = np.asarray(pvlib.temperature.sapm_module(poa_global, 0.0, wind, a=-3.47, b=-0.0594))
        smoothing = STEP_S / _THERMAL_LAG_S
        lagged_heating = np.asarray(lfilter([smoothing], [1, smoothing - 1], heating))
        rain_start_s = random.uniform(*_RAIN_START_HOUR_UNIFORM) * 3600
        rain_duration_s = random.uniform(*_RAIN_HOURS_UNIFORM) * 3600
        share_fallen = np.clip((_SECONDS - rain_start_s) / rain_duration_s, 0, 1)
        series = {
            "poa_global": poa_global,
            "effective_irradiance": clear["beam_through_glass"] * beam + _DIFFUSE_IAM * clear["diffuse"] * diffuse,
            "ghi": (clear["ghi"] - clear["dhi"]) * beam + clear["dhi"] * diffuse,
            "temp_air": temp_air,
            "temp_module": temp_air + lagged_heating,
            "wind_speed": wind,
            "wind_direction": (random.uniform(0, 360) + 40 * noise(7200) + 10 * noise(30)) % 360,
            "relative_humidity": np.clip(daily_mean("relative_humidity") * (1 - 0.35 * afternoon) + noise(600), 3, 100),
            "pressure": pvlib.atmosphere.alt2pres(self._site.altitude) + 120 * noise(10800),
            "rain_today": np.floor(share_fallen * outlook.rain_mm / RAIN_STEP_MM + 1e-9) * RAIN_STEP_MM,
        }
        if self._settings.dust_incidence:
            series["beam_through_glass"] = clear["beam_through_glass"] * beam
            series["cos_aoi"] = clear["cos_aoi"]
        return series

    def _clear_sky(self, day: int, turbidity: float, plane: Plane) -> dict[str, Array]:
        site = self._site
        times = pd.to_datetime(self.midnight(day) + _SUN_SECONDS, unit="s", utc=True)
        sun = pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude, site.altitude)
        zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
        airmass = pvlib.atmosphere.get_absolute_airmass(
            pvlib.atmosphere.get_relative_airmass(zenith), pvlib.atmosphere.alt2pres(site.altitude)
        )
        dni_extra = float(pvlib.irradiance.get_extra_radiation(date_of(day).timetuple().tm_yday))
        with np.errstate(divide="ignore", invalid="ignore"):
            sky = pvlib.clearsky.ineichen(zenith, airmass, turbidity, site.altitude, dni_extra)
            tilt, facing = plane.orientation(site, zenith, azimuth)
            poa = pvlib.irradiance.get_total_irradiance(
                tilt, facing, zenith, azimuth, sky["dni"], sky["ghi"], sky["dhi"]
            )
            aoi = pvlib.irradiance.aoi(tilt, facing, zenith, azimuth)
            iam = pvlib.iam.physical(aoi)
        coarse = {
            "beam": poa["poa_direct"],
            "beam_through_glass": poa["poa_direct"] * iam,
            "diffuse": poa["poa_diffuse"],
            "ghi": sky["ghi"],
            "dhi": sky["dhi"],
        }
        if self._settings.dust_incidence:
            coarse["cos_aoi"] = np.cos(np.radians(aoi))
        return {name: np.interp(_SECONDS, _SUN_SECONDS, np.nan_to_num(values)) for name, values in coarse.items()}
