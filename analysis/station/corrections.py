"""Each sweep's light, cell temperature, corrected power and efficiency."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.schema import Config
from .. import performance
from .._common import Array
from ..irradiance import sample
from ..iv import USABLE
from ..spotless.checks import DatedCheck
from ..spotless.twin_sensors import mend_by_twin
from ..sun import site_days
from .history import History
from .layout import clean_peers
from .planes import Sun, site_plane
from .stepped import UNEVEN_STATUSES, has_lasting_step
from .thermometers import check_back_sensor

LIT = 50.0  # W/m²
_MODEL_TEMPERATURE_U_K = {"noct": 3.0, "voc": 1.0, "none": 2.0}  # with none, what two modules may differ by
_FALLBACKS = {
    "voc": "comes from the open-circuit voltage",
    "noct": "comes from the air temperature",
    "none": "is unknown, so there is no efficiency and the soiling ratio is uncorrected,",
}


def correct_sweeps(
    sweeps: pd.DataFrame, weather: Mapping[str, pd.Series], history: History, config: Config, notes: list[str]
) -> tuple[pd.DataFrame, list[DatedCheck]]:
    """Adds `slot`, `light`, `temp_cell`, `p_star`, `efficiency`, `temperature_u` (relative) and `usable`.

    `poa_global` becomes that of the module's own plane. `light` also has the rear's share, and is estimated from the
    currents where no pyranometer measured it. The checks are those of the back sensors.
    """
    settings, interval = config.analysis, config.schedule.sweep_interval_s
    sweeps = sweeps.reset_index(drop=True)

    def rated(column: str) -> Array:
        return history.setting(column).astype(float)

    time = sweeps["time"].to_numpy()
    sweeps["slot"] = (time + 0.1 * interval) // interval * interval  # a sweep may be a little early, or very late
    day = site_days(time, config.site).to_numpy("datetime64[D]").astype(int)
    sweeps["poa_global"] = _front_irradiance(sweeps, weather, history, config)
    measured_light = sweeps["poa_global"] + _rear_light(sweeps, weather, history, notes)
    # The soiling ratio needs no pyranometer, only a light that all modules of a slot share.
    is_curve = sweeps["status"].isin([*USABLE, *UNEVEN_STATUSES])
    i_sc_ratio = (sweeps["i_sc"] / rated("i_sc")).where(is_curve & (sweeps["i_sc"] > 0))
    suns = i_sc_ratio.fillna((sweeps["p_mp"] / rated("p_stc")).where(is_curve))
    plane = pd.factorize(history.versions["plane"])[0][history.version_of_sweep]
    sweeps["light"] = measured_light.fillna(1000 * suns.groupby([sweeps["slot"], plane]).transform("median"))
    sound = _sound_sweeps(sweeps, day, history.record_of_sweep, config)

    sources = _temperature_sources(sweeps, "temp_air" in weather, history, config, notes)
    source = sources[history.record_of_sweep]
    air = sample(weather["temp_air"], time) if "temp_air" in weather and "noct" in sources else np.nan
    v_oc_ratio = sweeps["v_oc"] / rated("v_oc")
    models = {
        "none": np.full(len(sweeps), 25.0),
        "back": performance.cell_temperature_from_back(sweeps["temp_module"], sweeps["light"], settings.back_to_cell_k),
        "noct": performance.cell_temperature_from_air(air, sweeps["light"], rated("noct")),
        "voc": performance.cell_temperature_from_voc(v_oc_ratio, i_sc_ratio, rated("beta_voc")),
    }
    sweeps["temp_cell"] = np.select([(sources == name)[history.record_of_sweep] for name in models], [*models.values()])
    checks = []
    if settings.method == "default":
        columns = {"day": day, "v_oc": v_oc_ratio, "i_sc": i_sc_ratio, "record": history.record_of_sweep}
        readings = sweeps[["slot", "light", "temp_cell"]].assign(**columns)[sound & (source == "back")]
        checks = _mend_loose_sensors(sweeps, readings.dropna(), history, mend=settings.cell_temperature == "auto")
        if settings.cell_temperature == "auto":
            checks += _mend_by_twins(sweeps, readings[readings["v_oc"].isna()], history)

    kelvin = np.array([max(_MODEL_TEMPERATURE_U_K.get(name, 0), settings.temperature_u_k) for name in sources])
    gamma = rated("gamma_pdc")
    temperature_u = performance.correction_uncertainty(sweeps["temp_cell"], gamma, kelvin[history.record_of_sweep])
    sweeps["temperature_u"] = temperature_u
    sweeps["p_star"] = performance.corrected_power(sweeps["p_mp"], sweeps["temp_cell"], gamma)
    lit = measured_light.where((sweeps["poa_global"] > LIT) & (source != "none"))
    sweeps["efficiency"] = performance.efficiency(sweeps["p_star"], lit, rated("area"))
    sweeps["usable"] = sound & (sweeps["p_star"] > 0) & (sweeps["light"] > LIT)
    return sweeps, checks


def _front_irradiance(
    sweeps: pd.DataFrame, weather: Mapping[str, pd.Series], history: History, config: Config
) -> Array:
    """The site's pyranometer as it was read with the sweep, or its record; for another plane, that plane's light."""
    irradiance = sweeps["poa_global"].to_numpy(float, copy=True)
    missing = np.isnan(irradiance)
    if "poa_global" in weather and missing.any():
        irradiance[missing] = _at_sweeps(weather["poa_global"], sweeps[missing])
    planes = history.versions.fillna({"pyranometer": ""}).groupby(["plane", "pyranometer"], sort=False).indices
    for (plane, pyranometer), versions in planes.items():  # pyright: ignore[reportGeneralTypeIssues]
        own = np.isin(history.version_of_sweep, versions)
        if f"poa_global:{pyranometer}" in weather:
            irradiance[own] = _at_sweeps(weather[f"poa_global:{pyranometer}"], sweeps[own])
        elif plane != site_plane(config.site) and own.any():
            sun = Sun(sweeps["time"].to_numpy()[own], config.site)
            irradiance[own] = sun.light(irradiance[own], site_plane(config.site), plane).poa_global
    return irradiance


def _at_sweeps(series: pd.Series, sweeps: pd.DataFrame) -> Array:
    """A minute's mean can't tell one sweep's light from the next one's, so a slot shares all but exact readings."""
    times = sweeps["time"].to_numpy()
    values = pd.Series(sample(series, times))
    shared = values.groupby(sweeps["slot"].to_numpy()).transform("mean")
    return np.where(np.isin(times, series.index), values, shared)


def _rear_light(sweeps: pd.DataFrame, weather: Mapping[str, pd.Series], history: History, notes: list[str]) -> Array:
    """What the light on the rear of a bifacial module is worth on its front."""
    light, unmeasured = np.zeros(len(sweeps)), []
    for version, module in history.versions[history.versions["bifaciality"] > 0].iterrows():
        rear = weather.get(f"poa_rear:{module['rear_pyranometer']}", weather.get("poa_rear"))
        own = history.version_of_sweep == version
        if rear is None:
            unmeasured.append(module["module"])
        else:
            light[own] = module["bifaciality"] * _at_sweeps(rear, sweeps[own])
    if unmeasured:
        notes.append(
            f"No rear irradiance is recorded for the bifacial {', '.join(dict.fromkeys(unmeasured))}, so their "
            "efficiency is too high, and a change of the ground can pass for dust unless a cleaned peer shares it."
        )
    return light


def _sound_sweeps(sweeps: pd.DataFrame, day: np.ndarray, record: np.ndarray, config: Config) -> np.ndarray:
    settings = config.analysis
    sound = sweeps["status"].isin(USABLE).to_numpy()
    if settings.use_stepped:
        return sound | (sweeps["status"] == "stepped").to_numpy()
    if settings.use_stepped is None and settings.method == "default":
        return sound | (sweeps["status"].isin(UNEVEN_STATUSES).to_numpy() & has_lasting_step(sweeps, day, record))
    return sound


def _temperature_sources(
    sweeps: pd.DataFrame, has_air: bool, history: History, config: Config, notes: list[str]
) -> np.ndarray:
    """One source for each module's whole record, since a change of source would pass for soiling."""
    records = history.records
    if config.analysis.cell_temperature != "auto":
        return np.full(len(records), config.analysis.cell_temperature)

    def mostly_has(column: str) -> np.ndarray:
        known, lit = sweeps[column].notna(), sweeps["p_mp"].notna()
        counts = [np.bincount(history.record_of_sweep, which, len(records)) for which in (known & lit, lit)]
        return 2 * counts[0] >= counts[1]

    by_voc = mostly_has("v_oc") & mostly_has("i_sc")
    sources = np.select([mostly_has("temp_module"), by_voc], ["back", "voc"], "noct" if has_air else "none")
    for source, effect in _FALLBACKS.items():
        names = records["module"][sources == source].unique()
        if names.size:
            notes.append(
                f"Cell temperature {effect} for {', '.join(names)}: most of their sweeps have no back temperature."
            )
    return sources


def _mend_loose_sensors(
    sweeps: pd.DataFrame, readings: pd.DataFrame, history: History, *, mend: bool
) -> list[DatedCheck]:
    """Where a back sensor has come loose, `temp_cell` becomes the temperature by the voltage."""
    checks = []
    for record, own in readings[readings["light"] > LIT].groupby("record"):
        name = history.records["module"][record]
        by_voltage, faults = check_back_sensor(own)
        for fault in faults:
            start, end = pd.to_datetime(own["day"][fault.sweeps].agg(["min", "max"]).to_numpy(), unit="D")
            is_mended = mend and fault.follows_light
            if is_mended:
                sweeps.loc[own.index[fault.sweeps], "temp_cell"] = by_voltage[fault.sweeps]
            text = (
                f"The back sensor of {name} disagrees with its Voc from {start:%Y-%m-%d} to {end:%Y-%m-%d}: it reads "
                f"{abs(fault.error_k):.1f} K {'colder' if fault.error_k < 0 else 'warmer'} in good light. "
            )
            if is_mended:
                text += "The temperature of those days comes from Voc. Check whether the sensor has come loose."
            else:
                text += "The sensor is still used. Check it, and log a replacement if the module or its load changed."
            checks.append(DatedCheck("back sensor", name, start, end, text, serious=not is_mended))
    return checks


def _mend_by_twins(sweeps: pd.DataFrame, readings: pd.DataFrame, history: History) -> list[DatedCheck]:
    """Without a Voc, the sensor of each soiled module and that of its first cleaned peer check each other."""
    records, checks = history.records, []
    by_record = {record: own.drop_duplicates("slot").reset_index() for record, own in readings.groupby("record")}
    for record in by_record.keys() & set(records.index[records["cleaning"] == "never"]):
        peer = next((peer for peer in clean_peers(records, record).index if peer in by_record), None)
        if peer is None:
            continue
        both = by_record[record].merge(by_record[peer], on="slot", suffixes=("", "_peer"))
        mended, found = mend_by_twin(
            both[["temp_cell", "temp_cell_peer"]].to_numpy(float),
            both["light"].to_numpy(float),
            pd.to_datetime(both["day"].to_numpy(), unit="D"),
            (records["module"][record], records["module"][peer]),
        )
        for side, rows in enumerate(("index", "index_peer")):
            sweeps.loc[both[rows], "temp_cell"] = mended[:, side]
        checks += found
    return checks
