"""A simulated array with known dust, from pvlib's models rather than those under test."""

import functools

import numpy as np
import pandas as pd
import pvlib

LATITUDE, LONGITUDE, TILT, P_STC, RATE, PERIOD = 31.0, 35.0, 30, 5000.0, 0.15, 40


@functools.cache
def _sky(days, minutes):
    times = pd.date_range("2021-01-01", periods=days * 1440 // minutes, freq=f"{minutes}min", name="time")
    sun = pvlib.solarposition.ephemeris(times.tz_localize("Etc/GMT-2"), LATITUDE, LONGITUDE).set_axis(times)
    return sun, pvlib.clearsky.simplified_solis(sun["apparent_elevation"]).fillna(0)


def simulated_plant(days=200, *, seed=0, minutes=10, rate=RATE, noise=0.006):
    """Standard time, UTC+2. `ratio` is the truth: it falls by `rate` % a day, and is cleaned every PERIOD days."""
    (sun, clear), random = _sky(days, minutes), np.random.default_rng(seed)
    day, rows = np.arange(len(sun)) // (1440 // minutes), len(sun)
    kind = random.choice(3, days, p=[0.6, 0.25, 0.15])[day]  # clear, broken, overcast
    passing = (np.convolve(random.normal(size=rows), np.ones(3), "same") + 0.8).clip(0, 1)
    haze = random.normal(1, 0.012, days)[day]
    dni = clear["dni"] * haze * np.choose(kind, [1, passing, 0])
    dhi = np.where(kind == 2, clear["ghi"] * random.uniform(0.15, 0.5, days)[day], clear["dhi"] * (1 + 0.6 * kind))
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    ghi = dhi + dni * np.cos(np.radians(zenith)).clip(0)
    plane = pvlib.irradiance.get_total_irradiance(TILT, 180, zenith, azimuth, dni, ghi, dhi, 1361, model="haydavies")
    light = plane["poa_global"].fillna(0)
    reflected = plane["poa_direct"] * (1 - pvlib.iam.ashrae(pvlib.irradiance.aoi(TILT, 180, zenith, azimuth)))
    air = 18 - 9 * np.cos(2 * np.pi * (day - 20) / 365) + random.normal(0, 3, days)[day] + 0.004 * clear["ghi"]
    wind = random.uniform(0.5, 5, days)[day]
    module = pvlib.temperature.sapm_module(light, air, wind, -3.56, -0.075)
    ratio = 1 - rate / 100 * (day % PERIOD)
    taken = (light - reflected).clip(lower=0) * ratio
    power = pvlib.pvsystem.pvwatts_dc(taken, module + 3e-3 * light, P_STC, -0.004)
    power *= (1 + 0.035 * np.log(light.clip(lower=1) / 1000)) * 0.95
    jitter = noise * np.where(kind == 1, 4, 1)  # a cloud's edge reaches the sensor and the array apart
    columns = {"power": power * random.normal(1, jitter), "poa_global": light * random.normal(1, 0.002, rows)}
    columns |= {"temp_module": module + random.normal(0, 0.3, rows), "temp_air": air, "wind_speed": wind}
    return pd.DataFrame(columns | {"ghi": ghi, "dhi": dhi, "ratio": ratio, "day": day})


def true_ratio(plant):
    return np.average(plant["ratio"], weights=plant["poa_global"])


def sawtooth(days=400, *, rate=0.1, period=50, noise=0.002, seed=0):
    """A daily soiling ratio."""
    values = 1 - rate / 100 * (np.arange(days) % period) + np.random.default_rng(seed).normal(0, noise, days)
    return pd.Series(values, pd.date_range("2021-01-01", periods=days, name="date"))
