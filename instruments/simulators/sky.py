"""Sun, clouds and weather. A day depends only on the seed and its date."""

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
_SUN_SECONDS = _SECONDS[::60]
_EPOCH = dt.date(1970, 1, 1)
_THERMAL_LAG_S = 400


class Outlook(NamedTuple):
    """A day's character."""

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
    """Days are counted from 1970 at a fixed offset from UTC, so that all have 24 hours.

    `least_cloudiness` gives a day's, from 0 to 1. Irradiance and module temperature are those of a `plane`.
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
        day, second = divmod(time + self.utc_offset_s, DAY_S)
        values = self.series(int(day), plane)[quantity]
        index, part = divmod(second / STEP_S, 1)
        before, after = values[int(index) : int(index) + 2].tolist()
        return before if quantity == "rain_today" else before + part * (after - before)

    def over(self, quantity: str, day: int, times: Array, plane: Plane = SITE_PLANE) -> Array:
        return np.interp(times - self.midnight(day), _SECONDS, self.series(day, plane)[quantity])

    def _random(self, day: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, date_of(day).toordinal(), purpose])

    def _outlook(self, day: int) -> Outlook:
        random, date = self._random(day, 0), date_of(day)
        rain = random.gamma(1.2, 7) if random.random() < 0.04 else 0.0
        if self._settings.rain_mm is not None:
            rain = self._settings.rain_mm.get(f"{date:%m-%d}", 0.0)
        cloudiness = 0.0 if random.random() < self._settings.clear_share else random.uniform(0.2, 0.8)
        if self._after_storm(day):
            cloudiness = 0.0
        summer = np.cos(2 * np.pi * (date.timetuple().tm_yday - 200) / 365.25) * np.sign(self._site.latitude)
        wind = float(np.clip(random.lognormal(1.1, 0.35), 1, 12))
        humidity = float(np.clip(random.normal(45 + 30 * (rain > 0), 11), 12, 90))
        return Outlook(
            rain_mm=round(rain / RAIN_STEP_MM) * RAIN_STEP_MM,
            cloudiness=max(0.9 if rain else cloudiness, self._least_cloudiness(day)),
            wind_speed=wind,
            relative_humidity=humidity,
            temp_air=30 - 0.42 * abs(self._site.latitude) + 7.5 * summer + random.normal(0, 2),
            turbidity=random.uniform(2.2, 3.0),
            # Wind lifts dust and dew makes it stick.
            dustiness=random.lognormal(-0.08, 0.4) * (wind / 3.1) ** 0.8 * (humidity / 45) ** 0.4,
        )

    def _after_storm(self, day: int) -> bool:
        """Scripted heavy rain is followed by a clear day, which a campaign can take as its reference."""
        return (self._settings.rain_mm or {}).get(f"{date_of(day - 1):%m-%d}", 0.0) >= 10

    def _series(self, day: int, plane: Plane = SITE_PLANE) -> dict[str, Array]:
        outlook, random = self.outlook(day), self._random(day, 1)

        def wander(seconds: float) -> Array:
            """Unit noise that changes over about that long."""
            knots = np.linspace(0, DAY_S, int(DAY_S / seconds) + 1)
            return np.interp(_SECONDS, knots, random.standard_normal(knots.size))

        def blended(field: str) -> Array:
            """A daily mean that runs on smoothly over midnight."""
            means = [getattr(self.outlook(day + shift), field) for shift in (-1, 0, 1)]
            return np.interp(_SECONDS, [-DAY_S / 2, DAY_S / 2, 1.5 * DAY_S], means)

        clear = self._clear_sky(day, outlook.turbidity, plane)
        shade = np.zeros(_SECONDS.size)
        if outlook.cloudiness:
            shade = 0.95 / (1 + np.exp(-5 * (wander(600) + 0.4 * wander(60) + 3 * (outlook.cloudiness - 0.6))))
        beam, diffuse = (1 - shade) * (1 + 0.001 * wander(900)), 1 + 1.2 * shade
        poa_global = clear["beam"] * beam + clear["diffuse"] * diffuse
        afternoon = np.cos(2 * np.pi * (_SECONDS / DAY_S - 14.5 / 24))
        temp_air = blended("temp_air") + 7 * afternoon + 0.3 * wander(600)
        wind = np.maximum(blended("wind_speed") * (1 + 0.25 * afternoon + 0.2 * wander(900) + 0.15 * wander(20)), 0)
        heating = np.asarray(pvlib.temperature.sapm_module(poa_global, 0.0, wind, a=-3.47, b=-0.0594))
        share = STEP_S / _THERMAL_LAG_S
        # Rain falls after midday, so it washes the modules for the next day.
        shower = np.clip((_SECONDS - random.uniform(17, 20) * 3600) / (random.uniform(1, 3) * 3600), 0, 1)
        series = {
            "poa_global": poa_global,
            "effective_irradiance": clear["beam_through_glass"] * beam + 0.96 * clear["diffuse"] * diffuse,
            "ghi": (clear["ghi"] - clear["dhi"]) * beam + clear["dhi"] * diffuse,
            "temp_air": temp_air,
            "temp_module": temp_air + np.asarray(lfilter([share], [1, share - 1], heating)),
            "wind_speed": wind,
            "wind_direction": (random.uniform(0, 360) + 40 * wander(7200) + 10 * wander(30)) % 360,
            "relative_humidity": np.clip(blended("relative_humidity") * (1 - 0.35 * afternoon) + wander(600), 3, 100),
            "pressure": pvlib.atmosphere.alt2pres(self._site.altitude) + 120 * wander(10800),
            "rain_today": np.floor(shower * outlook.rain_mm / RAIN_STEP_MM + 1e-9) * RAIN_STEP_MM,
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
        extra = float(pvlib.irradiance.get_extra_radiation(date_of(day).timetuple().tm_yday))
        with np.errstate(divide="ignore", invalid="ignore"):
            sky = pvlib.clearsky.ineichen(zenith, airmass, turbidity, site.altitude, extra)
            tilt, facing = plane.orientation(site, zenith, azimuth)
            poa = pvlib.irradiance.get_total_irradiance(
                tilt, facing, zenith, azimuth, sky["dni"], sky["ghi"], sky["dhi"]
            )
            aoi = pvlib.irradiance.aoi(tilt, facing, zenith, azimuth)
            glass = pvlib.iam.physical(aoi)
        coarse = {
            "beam": poa["poa_direct"],
            "beam_through_glass": poa["poa_direct"] * glass,
            "diffuse": poa["poa_diffuse"],
            "ghi": sky["ghi"],
            "dhi": sky["dhi"],
        }
        if self._settings.dust_incidence:
            coarse["cos_aoi"] = np.cos(np.radians(aoi))
        return {name: np.interp(_SECONDS, _SUN_SECONDS, np.nan_to_num(values)) for name, values in coarse.items()}
