"""Irradiance in the plane of the modules, from horizontal irradiance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pvlib

from ...config.errors import InputError
from .._common import Array
from ..fleet.checks import Check
from ..fleet.solar_days import Grid, SolarDays, finite_quantile, row_quantile, solar_days
from .index import USUAL_GAMMA
from .settings import PlantSettings

_MOST_FITTED_ROWS = 60_000


def in_plane(sky: pd.DataFrame, powers: Sequence[Array], settings: PlantSettings) -> tuple[pd.DataFrame, list[Check]]:
    """`sky` with a `poa_global`, and what had to be assumed for it. `powers` are some of the arrays under it."""
    if "poa_global" in sky:
        return sky, []
    if "ghi" not in sky:
        raise InputError("the weather needs a column poa_global or ghi.")
    if settings.latitude is None:
        text = (
            "The irradiance is horizontal, so on tilted modules the seasons and the clouds move the index. "
            "Give `latitude`, and `tilt` if you know it."
        )
        return sky.assign(poa_global=sky["ghi"]), [Check("horizontal irradiance", text, settings.tilt != 0)]
    tilt = settings.tilt if settings.tilt is not None else _fitted_tilt(sky, powers, settings.latitude, settings)
    light = plane_irradiance(sky, settings.latitude, tilt, settings.azimuth, albedo=settings.filters.albedo)
    text = (
        f"The light on the modules is modelled for a fixed tilt of {tilt:g}°"
        f"{', which fits the power best (`tilt` sets it)' * (settings.tilt is None)}. "
        "The model's error varies with the season, and can pass for slow soiling."
    )
    # In under a year, a wrong tilt and a trend in the dust look alike.
    unsure = settings.tilt is None and (sky.index[-1] - sky.index[0]).days < 350
    return sky.assign(poa_global=light.to_numpy()), [Check("horizontal irradiance", text, unsure)]


def _fitted_tilt(sky: pd.DataFrame, powers: Sequence[Array], latitude: float, settings: PlantSettings) -> float:
    """The tilt at which the power best follows the light, within days and on the cleanest days of each month."""
    sky, powers = sky[:_MOST_FITTED_ROWS], [power[:_MOST_FITTED_ROWS] for power in powers]
    grid = Grid(solar_days(pd.DatetimeIndex(sky.index), sky["ghi"].to_numpy(float)), 4.5)
    outputs = [grid.of(np.where((sky["ghi"] > 150) & (power > 0), power, np.nan)) for power in powers]

    def misfit(tilt: float) -> float:
        parts = _transposed(sky, latitude, tilt, settings.azimuth, settings.filters.albedo)
        # Without the glass's reflection, a steeper plane would fit the narrow day better.
        light = (parts["poa_global"] - parts["poa_direct"] * (1 - pvlib.iam.physical(parts["aoi"]))).clip(lower=1)
        heat = sky["temp_module"] if "temp_module" in sky else sky.get("temp_air", 20) + 0.03 * light
        expected = grid.of((light * (1 + (settings.gamma_pdc or USUAL_GAMMA) * (heat - 25))).clip(lower=1).to_numpy())
        levels = [np.log(output / expected) for output in outputs]
        return finite_quantile(np.array([_unevenness(level) for level in levels]))

    rough = min(range(0, 70, 10), key=misfit)
    return min(range(max(rough - 6, 0), rough + 7, 2), key=misfit)


def _unevenness(level: Array) -> float:
    daily = row_quantile(level)
    monthly = pd.Series(daily).groupby(np.arange(len(daily)) // 30).quantile(0.8).dropna().to_numpy()
    return finite_quantile(abs(level - daily[:, None]), 0.7) + finite_quantile(
        abs(monthly - finite_quantile(monthly)), 0.7
    )


def _sun_position(days: SolarDays, latitude: float) -> tuple[Array, Array]:
    """Zenith and azimuth in degrees, from the hours after solar noon, so a wrong clock or zone does no harm."""
    declination = np.asarray(pvlib.solarposition.declination_spencer71(days.dates.day_of_year.to_numpy()))[days.day]
    north, angle = np.radians(latitude), np.radians(15 * days.hour)
    zenith = pvlib.solarposition.solar_zenith_analytical(north, angle, declination)
    from_south = np.arctan2(np.sin(angle), np.cos(angle) * np.sin(north) - np.tan(declination) * np.cos(north))
    return np.degrees(zenith), np.degrees(from_south) + 180


def plane_irradiance(
    sky: pd.DataFrame, latitude: float, tilt: float, azimuth: float | None = None, *, albedo: float = 0.2
) -> pd.Series:
    """W/m² in a fixed plane, by Klucher's sky model, as in Urrejola et al. (2016).

    `sky` has times as its index, `ghi`, and perhaps `dni` or `dhi`. Erbs's model splits a `ghi` that comes alone.
    The plane faces the equator unless `azimuth` is given, in degrees east of north.
    """
    return _transposed(sky, latitude, tilt, azimuth, albedo)["poa_global"]


def _transposed(sky: pd.DataFrame, latitude: float, tilt: float, azimuth: float | None, albedo: float) -> pd.DataFrame:
    ghi = sky["ghi"].to_numpy(float).clip(0)
    days = solar_days(pd.DatetimeIndex(sky.index), ghi)
    zenith, sun_azimuth = _sun_position(days, latitude)
    height = np.cos(np.radians(zenith)).clip(0.065)
    if "dhi" in sky:
        dhi = sky["dhi"].to_numpy(float)
    elif "dni" in sky:
        dhi = ghi - sky["dni"].to_numpy(float) * height
    else:
        dhi = pvlib.irradiance.erbs(ghi, zenith, days.dates.day_of_year.to_numpy()[days.day])["dhi"]
    dhi = np.clip(dhi, 0, ghi)
    dni = sky["dni"].to_numpy(float).clip(0) if "dni" in sky else np.where(zenith < 87, (ghi - dhi) / height, 0)
    facing = azimuth if azimuth is not None else 180 if latitude >= 0 else 0
    with np.errstate(invalid="ignore", divide="ignore"):
        parts = pvlib.irradiance.get_total_irradiance(
            tilt, facing, zenith, sun_azimuth, dni, ghi, dhi, albedo=albedo, model="klucher"
        )
    light = {name: np.where(ghi == 0, 0, parts[name]) for name in ("poa_global", "poa_direct")}
    return pd.DataFrame(light | {"aoi": pvlib.irradiance.aoi(tilt, facing, zenith, sun_azimuth)}, sky.index)
