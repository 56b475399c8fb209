"""Transpose horizontal irradiance to the plane of the modules, and fit that plane's tilt if it is unknown."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pvlib

from ...config.errors import InputError
from .._common import Array, check_time_frame
from ..fleet.checks import Check
from ..fleet.solar_days import Grid, SolarDays, finite_quantile, row_quantile, solar_days
from .index import USUAL_GAMMA
from .settings import PlantSettings

_LEAST_COS_ZENITH = 0.065  # as in pvlib's decomposition models
_MOST_BEAM_ZENITH = 87  # degrees

# The fit of the tilt.
_MOST_FITTED_ROWS = 60_000
_FITTED_HOURS = 4.5  # from noon
_LEAST_FITTED_GHI = 150  # W/m²
_COARSE_TILTS = range(0, 70, 10)
_FINE_TILT_OFFSETS = range(-6, 7, 2)
_ASSUMED_TEMP_AIR = 20  # °C
_HEATING = 0.03  # K per W/m²
_CLEAN_QUANTILE = 0.8  # of a month's days
_MISFIT_QUANTILE = 0.7
_LEAST_SURE_DAYS = 350  # in under a year, a wrong tilt and a trend in the dust look alike


def plane_irradiance(
    sky: pd.DataFrame, latitude: float, tilt: float, azimuth: float | None = None, *, albedo: float = 0.2
) -> pd.Series:
    """Transpose horizontal irradiance to a fixed plane, by Klucher's sky model as in [1]_.

    Parameters
    ----------
    sky : pandas.DataFrame
        Indexed by time, with ``ghi`` and perhaps ``dni`` or ``dhi`` [W/m²]. Erbs's model splits a ``ghi`` that comes
        alone.
    latitude : float
        [degrees north].
    tilt : float
        [degrees from horizontal].
    azimuth : float, optional
        [degrees east of north]. By default the plane faces the equator.
    albedo : float, default 0.2
        The reflectance of the ground [fraction].

    Returns
    -------
    pandas.Series
        ``poa_global`` [W/m²], with the index of `sky`.

    Raises
    ------
    InputError
        If `sky` has no ``ghi``, or is not indexed by time.

    Notes
    -----
    Solar noon is found from ``ghi``, so no longitude or time zone is needed, but the rows must cover whole days.

    References
    ----------
    .. [1] E. Urrejola et al., "Effect of soiling and sunlight exposure on the performance ratio of photovoltaic
       technologies in Santiago, Chile", Energy Conversion and Management 114, pp. 338-347, 2016.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> times = pd.date_range("2024-03-20", periods=24, freq="h")
    >>> sky = pd.DataFrame({"ghi": 800 * np.sin(np.pi * (np.arange(24) - 6) / 12).clip(0)}, times)
    >>> round(plane_irradiance(sky, latitude=35, tilt=30).max(), -2).item()
    1000.0
    """
    check_time_frame(sky, "sky", ["ghi"])
    return _transpose(sky, latitude, tilt, azimuth, albedo)["poa_global"]


def with_poa_global(
    weather: pd.DataFrame, powers: Sequence[Array], settings: PlantSettings
) -> tuple[pd.DataFrame, list[Check]]:
    """`weather` with a `poa_global`, and what had to be assumed for it. `powers` are some of the arrays under it."""
    if "poa_global" in weather:
        return weather, []
    if "ghi" not in weather:
        raise InputError("the weather needs a column poa_global or ghi.")
    if settings.latitude is None:
        text = (
            "The irradiance is horizontal, so on tilted modules the seasons and the clouds move the index. "
            "Give `latitude`, and `tilt` if you know it."
        )
        check = Check("horizontal irradiance", text, serious=settings.tilt != 0)
        return weather.assign(poa_global=weather["ghi"]), [check]

    if settings.tilt is None:
        tilt = _fit_tilt(weather, powers, settings.latitude, settings)
        tilt_text = f"{tilt:g}°, which fits the power best (`tilt` sets it)"
        is_unsure = (weather.index[-1] - weather.index[0]).days < _LEAST_SURE_DAYS
    else:
        tilt, tilt_text, is_unsure = settings.tilt, f"{settings.tilt:g}°", False
    poa_global = plane_irradiance(weather, settings.latitude, tilt, settings.azimuth, albedo=settings.filters.albedo)
    text = (
        f"The light on the modules is modelled for a fixed tilt of {tilt_text}. "
        "The model's error varies with the season, and can pass for slow soiling."
    )
    return weather.assign(poa_global=poa_global.to_numpy()), [Check("horizontal irradiance", text, serious=is_unsure)]


def _fit_tilt(weather: pd.DataFrame, powers: Sequence[Array], latitude: float, settings: PlantSettings) -> float:
    """The tilt at which the power best follows the light, by a coarse and then a fine search."""
    weather = weather[:_MOST_FITTED_ROWS]
    grid = Grid(solar_days(pd.DatetimeIndex(weather.index), weather["ghi"].to_numpy(float)), _FITTED_HOURS)
    grid_powers = []
    for power in powers:
        power = power[:_MOST_FITTED_ROWS]
        grid_powers.append(grid.of(np.where((weather["ghi"] > _LEAST_FITTED_GHI) & (power > 0), power, np.nan)))
    gamma_pdc = settings.gamma_pdc or USUAL_GAMMA

    def misfit(tilt: float) -> float:
        plane = _transpose(weather, latitude, tilt, settings.azimuth, settings.filters.albedo)
        # Without the glass's reflection, a steeper plane would fit the narrow day better.
        reflected = plane["poa_direct"] * (1 - pvlib.iam.physical(plane["aoi"]))
        effective = (plane["poa_global"] - reflected).clip(lower=1)
        if "temp_module" in weather:
            temp_module = weather["temp_module"]
        else:
            temp_module = weather.get("temp_air", _ASSUMED_TEMP_AIR) + _HEATING * effective
        expected = grid.of((effective * (1 + gamma_pdc * (temp_module - 25))).clip(lower=1).to_numpy())
        return finite_quantile(np.array([_unevenness(np.log(power / expected)) for power in grid_powers]))

    coarse_tilt = min(_COARSE_TILTS, key=misfit)
    fine_tilts = [coarse_tilt + offset for offset in _FINE_TILT_OFFSETS if coarse_tilt + offset >= 0]
    return min(fine_tilts, key=misfit)


def _unevenness(log_ratio: Array) -> float:
    """How far power over light varies within days, plus how far its cleanest days vary from month to month."""
    daily = row_quantile(log_ratio)
    month = np.arange(len(daily)) // 30
    monthly = pd.Series(daily).groupby(month).quantile(_CLEAN_QUANTILE).dropna().to_numpy()
    within_days = finite_quantile(abs(log_ratio - daily[:, None]), _MISFIT_QUANTILE)
    between_months = finite_quantile(abs(monthly - finite_quantile(monthly)), _MISFIT_QUANTILE)
    return within_days + between_months


def _sun_position(days: SolarDays, latitude: float) -> tuple[Array, Array]:
    """Zenith and azimuth in degrees, from the hours after solar noon, so a wrong clock or zone does no harm."""
    declination = np.asarray(pvlib.solarposition.declination_spencer71(days.dates.day_of_year.to_numpy()))[days.day]
    # At an hour angle of exactly 0, pvlib puts the sun in the south even where it is in the north.
    hour_angle = np.radians(15 * np.where(days.hour == 0, 1e-12, days.hour))
    zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(latitude), hour_angle, declination)
    azimuth = pvlib.solarposition.solar_azimuth_analytical(np.radians(latitude), hour_angle, declination, zenith)
    return np.degrees(zenith), np.degrees(azimuth)


def _transpose(sky: pd.DataFrame, latitude: float, tilt: float, azimuth: float | None, albedo: float) -> pd.DataFrame:
    """`poa_global` and `poa_direct` in W/m², and the angle of incidence `aoi` in degrees."""
    ghi = sky["ghi"].to_numpy(float).clip(0)
    days = solar_days(pd.DatetimeIndex(sky.index), ghi)
    zenith, sun_azimuth = _sun_position(days, latitude)
    cos_zenith = np.cos(np.radians(zenith)).clip(_LEAST_COS_ZENITH)
    if "dhi" in sky:
        dhi = sky["dhi"].to_numpy(float)
    elif "dni" in sky:
        dhi = ghi - sky["dni"].to_numpy(float) * cos_zenith
    else:
        dhi = pvlib.irradiance.erbs(ghi, zenith, days.dates.day_of_year.to_numpy()[days.day])["dhi"]
    dhi = np.clip(dhi, 0, ghi)
    if "dni" in sky:
        dni = sky["dni"].to_numpy(float).clip(0)
    else:
        dni = np.where(zenith < _MOST_BEAM_ZENITH, (ghi - dhi) / cos_zenith, 0)
    if azimuth is None:
        azimuth = 180 if latitude >= 0 else 0
    with np.errstate(invalid="ignore", divide="ignore"):
        plane = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, zenith, sun_azimuth, dni, ghi, dhi, albedo=albedo, model="klucher"
        )
    columns = {
        "poa_global": np.where(ghi == 0, 0, plane["poa_global"]),
        "poa_direct": np.where(ghi == 0, 0, plane["poa_direct"]),
        "aoi": pvlib.irradiance.aoi(tilt, azimuth, zenith, sun_azimuth),
    }
    return pd.DataFrame(columns, sky.index)
