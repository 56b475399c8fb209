"""A year of a two-module station with a known loss. It shares no code with Sundust, or with its simulated world.

The weather is pvlib's typical year for Greensboro. A module is three substrings of 20 cells with bypass diodes.
"""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from scipy.interpolate import PchipInterpolator
from scipy.special import wrightomega

DAYS = 360
START = pd.Timestamp("2021-01-01", tz="Etc/GMT+5")
CONFIG = """
name = "Field"
site = { latitude = 36.1, longitude = -79.95, timezone = "Etc/GMT+5", tilt = 25, azimuth = 180 }
schedule = { sweep_interval_s = 1800 }
groups = { soiled = { cleaning = "never" }, clean = { cleaning = "wet" } }
modules = { soiled = { type = "panel", group = "soiled" }, clean = { type = "panel", group = "clean" } }
[module_types.panel]
technology = "Si"
v_oc = 37.8
i_sc = 9.0
v_mp = 30.7
i_mp = 8.45
area = 1.63
gamma_pdc = -0.0042
cells_in_series = 60
"""
_CURRENT_SHARES = np.concatenate([np.linspace(0, 0.84, 8), np.linspace(0.85, 0.99, 20), [0.994, 0.997, 0.999, 1]])


@dataclass(frozen=True)
class Case:
    """Days count from 0. A spell is its first day and the day after its last."""

    wash_every: int = 2
    wash_both_every: int = 1000
    log_reference_washes: bool = True
    overcast: tuple[int, int] = (0, 0)
    replaced_on: int = 1000
    log_replacement: bool = True
    loose_sensor: tuple[int, int] = (0, 0)
    band: float = 0.0
    """How much more the lowest row of cells loses than the rest."""
    extra_ageing: float = 0.0
    dropping: tuple[int, int] = (0, 0)
    dropping_cover: float = 0.13
    neglected: tuple[int, int] = (0, 0)
    dirty_pyranometer: bool = False
    angle_dependence: float = 0.0
    """b0 of the dust's extra loss at a slant."""
    rain_gauge: bool = True
    pyranometer: bool = True
    reference: bool = True
    shade: bool = False


CASES = {
    "every second day": (Case(), 0.25),
    "fortnightly": (Case(wash_every=14), 0.25),
    "overcast start": (Case(overcast=(0, 14)), 0.25),
    "replaced": (Case(replaced_on=170, wash_both_every=120), 0.25),
    "loose sensor": (Case(loose_sensor=(200, 360)), 0.25),
    "band": (Case(band=4.0), 0.4),
    "ageing": (Case(extra_ageing=0.02, wash_both_every=120), 0.4),
    "dropping": (Case(dropping=(140, 170)), 0.4),
    "neglected": (Case(neglected=(150, 199)), 0.6),
}
"""Each with the daily RMS error that it may have, in points."""


@dataclass
class Station:
    sweeps: pd.DataFrame
    """Key points and readings; with curves, also `voltage` and `current`."""
    weather: dict
    cleanings: pd.DataFrame
    replacements: pd.DataFrame
    true_ratio: pd.DataFrame
    """By day: each module's energy over its energy with spotless glass."""
    spotless_energy: np.ndarray
    true_mean: float


@functools.cache
def _typical_year():
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    hourly = pvlib.iotools.read_tmy3(path, coerce_year=2021, map_variables=True)[0]
    times = pd.date_range(START, periods=48 * DAYS, freq="30min")
    sun = pvlib.solarposition.ephemeris(times, 36.1, -79.95)
    sun["aoi"] = pvlib.irradiance.aoi(25, 180, sun["zenith"], sun["azimuth"])
    return hourly, sun


def _sky(random, overcast):
    """Each year borrows each day's weather from a day near it."""
    hourly, sun = _typical_year()
    day = np.arange(len(sun)) // 48
    source = np.clip(np.arange(DAYS) + random.integers(-6, 7, DAYS), 0, 364)[day]
    hour = 24 * source + np.arange(len(sun)) % 48 / 2 - 0.5
    dni, dhi, air, wind = (
        np.interp(hour, np.arange(8760), hourly[name]) for name in ("dni", "dhi", "temp_air", "wind_speed")
    )
    dni = (
        dni
        * np.where(_within(day, overcast), 0.05, 1)
        * np.clip(random.normal(1, 0.5, len(dni)), 0, 1.2) ** (dni < 500)
    )
    zenith, aoi = sun["zenith"].to_numpy(), sun["aoi"].to_numpy()
    ghi = dhi + dni * np.cos(np.radians(zenith)).clip(0)
    plane = pvlib.irradiance.get_total_irradiance(25, 180, zenith, sun["azimuth"].to_numpy(), dni, ghi, dhi)
    columns = {"beam": plane["poa_direct"], "diffuse": plane["poa_diffuse"], "aoi": aoi, "air": air, "wind": wind}
    sky = pd.DataFrame(columns | {"day": day, "azimuth": sun["azimuth"]}, sun.index)
    sky.loc[zenith > 89, ["beam", "diffuse"]] = 0
    return sky.assign(poa=sky["beam"] + sky["diffuse"])


def _within(day, spell):
    return (spell[0] <= day) & (day < spell[1])


def _dust(deposits, rain_share, washed):
    loss = np.zeros(DAYS)
    for day in range(1, DAYS):
        loss[day] = 0 if washed[day] else (loss[day - 1] + deposits[day]) * (1 - rain_share[day])
    return loss


def module_curve(light, dirty_light, dirty_cells, temp_cell, module):
    """Voltage and current, a row for each sweep. `dirty_cells` of the first substring get `dirty_light`."""
    kelvin = temp_cell[:, None] + 273.15
    thermal = 1.08 * 8.617e-5 * kelvin
    saturation = 1.24e-9 * (kelvin / 298.15) ** 3 * np.exp(1.06 / 8.617e-5 * (1 / 298.15 - 1 / kelvin))
    amps_per_light = 9e-3 * module["strength"][:, None] * (1 + 5e-4 * (kelvin - 298.15))
    bright, dim = amps_per_light * light[:, None], amps_per_light * dirty_light[:, None]
    current = bright * _CURRENT_SHARES
    if dirty_cells:
        current = np.sort(np.hstack([current, dim * _CURRENT_SHARES[8:], dim * [1.01, 1.03]]).clip(None, bright))

    def cell(photocurrent):
        drive = (photocurrent + saturation - current) * module["shunt"]
        omega = wrightomega(np.log(saturation * module["shunt"] / thermal) + drive / thermal)
        return drive - thermal * omega - current * module["series"]

    clean = cell(bright)
    first = (20 - dirty_cells) * clean + (dirty_cells * cell(dim) if dirty_cells else 0)
    return 40 * clean + np.maximum(first, -0.5), current


def sampled(voltage, current, random, points=60):
    """As a tracer would take it, evenly in voltage."""
    volts = voltage[:, :1] * np.linspace(0, 1, points)
    amps = np.empty_like(volts)
    for row, (v, i) in enumerate(zip(voltage, current, strict=True)):
        v, at = np.unique(v, return_index=True)
        amps[row] = PchipInterpolator(v, i[at])(volts[row])
    return random.normal(volts, 0.01), random.normal(amps, 0.002)


def make_station(case, seed, *, curves=False, ageing_scatter=0.0):
    """`ageing_scatter` is the standard deviation of each module's ageing, as a fraction a year."""
    random, days = np.random.default_rng(seed), np.arange(DAYS)
    whole_sky = _sky(random, case.overcast)
    sky = whole_sky[whole_sky["poa"] > 15]
    day, poa = sky["day"].to_numpy(), sky["poa"].to_numpy()
    season = 1 + 0.4 * np.sin(2 * np.pi * (days / 365 + random.random()))
    deposits = 0.001 * season * random.lognormal(-0.18, 0.6, DAYS)
    rain_days, rain_share = 60 * np.arange(1, 6) + random.integers(-20, 20, 5), np.zeros(DAYS)
    rain_share[rain_days] = random.uniform(0.3, 0.8, 5)
    both = days % case.wash_both_every == 0
    routine = (days % case.wash_every == 0) & ~_within(days, case.neglected)
    washed = {"soiled": both, "clean": both | routine | (days == case.replaced_on)}

    slant = 1 + case.angle_dependence * (1 / np.cos(np.radians(sky["aoi"].clip(upper=80).to_numpy())) - 1)
    beam = sky["beam"].to_numpy() * pvlib.iam.physical(sky["aoi"].to_numpy())
    diffuse = sky["diffuse"].to_numpy() * 0.95
    spectrum = 1 + 0.012 * np.cos(2 * np.pi * (day - 190) / 365) + random.normal(0, 0.004, DAYS)[day]
    spotless = (beam + diffuse) * spectrum
    exposed = (beam * slant + diffuse * (1 + 0.9 * case.angle_dependence)) * spectrum
    dome = _dust(0.6 * deposits, rain_share, days % 150 == 0) if case.dirty_pyranometer else np.zeros(DAYS)
    read_poa = random.normal(poa * (1 - dome[day]) * random.normal(1, 0.01), 1.5 + 0.002 * poa)
    seconds = (sky.index - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()

    tables, energies = [], {}
    for name in ("soiled", "clean"):
        is_soiled = name == "soiled"
        loss = _dust(deposits * random.normal(1, 0.05) * random.lognormal(0, 0.1, DAYS), rain_share, washed[name])
        ageing = 0.005 + random.normal(0, ageing_scatter) + (case.extra_ageing if is_soiled else 0)
        strength = random.normal(1, 0.012) * (1 - ageing * day / 365)
        if not is_soiled:
            strength = strength * np.where(day >= case.replaced_on, 1.025, 1)
        module = {"strength": strength, "shunt": random.uniform(12, 20), "series": random.normal(0.0052, 0.0001)}
        heating = poa / (25 + 6.8 * sky["wind"].to_numpy()) * random.normal(1, 0.02)
        back = sky["air"].to_numpy() + heating + random.normal(0, 0.3, len(day))
        cell = back + 0.003 * poa
        light = spotless - exposed * loss[day]
        dirty_cells, covered = 0, np.zeros(len(day))
        if case.band:
            dirty_cells, covered = 10, 0.7 * np.tanh(case.band * loss[day] / 0.7)
        elif not is_soiled and case.dropping[1]:
            dirty_cells, covered = 1, case.dropping_cover * _within(day, case.dropping)
        voltage, current = module_curve(light, light * (1 - covered), dirty_cells, cell, module)
        ideal = np.multiply(*module_curve(spotless, spotless, 0, cell, module)).max(axis=1)
        energies[name] = np.bincount(day, (voltage * current).max(axis=1), DAYS), np.bincount(day, ideal, DAYS)
        if case.shade and is_soiled:
            behind_post = sky["azimuth"].between(110, 150).to_numpy() * sky["beam"].to_numpy() / poa
            voltage, current = module_curve(light, light * (1 - 0.7 * behind_post), 3, cell, module)
        loose = _within(day, case.loose_sensor) & is_soiled
        table = pd.DataFrame({"time": seconds, "module": name, "status": "ok", "poa_global": read_poa})
        table["temp_module"] = random.normal(back - 0.6 * heating * loose + random.normal(0, 0.3), 0.1)
        table["p_mp_u"] = 0.1
        table["p_mp"] = random.normal((voltage * current).max(axis=1), 0.1)
        table["i_sc"], table["v_oc"] = random.normal(current[:, -1], 0.002), random.normal(voltage[:, 0], 0.01)
        if curves:
            table["voltage"], table["current"] = map(list, sampled(voltage, current, random))
        if is_soiled or case.reference:
            tables.append(table)

    midnights = START.timestamp() + 86400 * days
    weather, sweeps = {}, pd.concat(tables, ignore_index=True)
    if case.pyranometer:
        all_seconds = START.timestamp() + 1800 * np.arange(len(whole_sky))
        weather["poa_global"] = pd.Series(read_poa, seconds).reindex(all_seconds, fill_value=0.0)
    else:
        sweeps["poa_global"] = np.nan
    if case.rain_gauge:
        weather["rain"] = pd.Series(25 * rain_share, midnights + 3 * 3600)
    logged = both | (routine & case.log_reference_washes)
    cleanings = pd.DataFrame(
        {
            "time": midnights[logged] + 5 * 3600,
            "modules": [["soiled", "clean"] if all_of_them else ["clean"] for all_of_them in both[logged]],
        }
    )
    swapped = midnights[(days == case.replaced_on) & case.log_replacement]
    replacements = pd.DataFrame({"time": swapped, "name": "clean", "kind": "module", "logged": True})
    dates = pd.date_range(START.tz_localize(None), periods=DAYS)
    truth = pd.DataFrame({name: dusty / ideal for name, (dusty, ideal) in energies.items()}, dates)
    true_mean = energies["soiled"][0].sum() / energies["soiled"][1].sum()
    return Station(sweeps, weather, cleanings, replacements, truth, energies["soiled"][1], true_mean)
