"""One table of a campaign's sweeps and imported key points, each with the light and temperature of its time."""

import numpy as np
import pandas as pd

from ...acquisition.pyranometers import site_pyranometers
from ...config.schema import Config
from .._common import Array
from ..irradiance import sample
from .adjustments import Adjustments
from .channels import Channels, of_quantity, simultaneous, value_at
from .fits import ROW_TYPE, STATUS_CODES, STATUS_TYPE

KEY_POINTS = ("p_mp", "v_mp", "i_mp", "i_sc", "v_oc", "temp_module")
_BRIGHT = 400.0  # W/m²
_FEWEST_TO_COMPARE = 6


def sweep_table(
    fitted: np.ndarray,
    channels: Channels,
    poa_global: pd.Series | None,
    config: Config,
    adjustments: Adjustments,
    notes: list[str],
) -> pd.DataFrame:
    """`fitted` has the rows of `fitted_sweeps`, and `poa_global` is the site's series."""
    key_points = [_from_key_points(position, name, channels, fitted) for position, name in enumerate(config.modules)]
    rows = np.concatenate([fitted, *key_points])
    is_curve = np.arange(len(rows)) < len(fitted)
    times, status = rows["time"].copy(), rows["status"].copy()
    status[rows["flags"] != 0] = STATUS_CODES["flagged"]
    irradiance = _stored_irradiance(rows, list(of_quantity(channels, "poa_global")), adjustments)
    temperature = np.full(len(rows), np.nan)
    for position, name in enumerate(config.modules):
        own = np.flatnonzero(rows["module"] == position)
        temperature[own] = back_temperature(rows["temp_module"][own], times[own], name, channels, adjustments)
        imported = own[rows["imported"][own]]
        temperature[imported] = _from_log(temperature[imported], times[imported], channels.get((name, "temp_module")))
        status[own[adjustments.excluded_sweeps(times[own], name)]] = STATUS_CODES["excluded"]
        for period in adjustments.periods_of(name):
            offset = config.analysis.clock_offsets_s.get(str(period.config.modules[name].load), 0)
            times[own[period.covers(rows["time"][own])]] += offset
        logged, curves = own[~is_curve[own]], own[is_curve[own] & rows["imported"][own]]
        irradiance[logged] = simultaneous(poa_global, times[logged])
        measured = value_at(poa_global, times[curves])
        irradiance[curves] = _on_one_scale(measured, irradiance[curves], name, len(curves) < len(own), notes)
    columns = {
        "time": times,
        "module": pd.Categorical.from_codes(rows["module"], dtype=pd.CategoricalDtype(list(config.modules))),
        "status": pd.Categorical.from_codes(status, dtype=STATUS_TYPE),
        "poa_global": irradiance,
        "temp_module": temperature,
    }
    used = {*columns, "poa_before", "poa_after", "flags", "imported"}
    return pd.DataFrame(columns | {name: rows[name] for name in ROW_TYPE.names or () if name not in used})


def _from_key_points(position: int, module: str, channels: Channels, fitted: np.ndarray) -> np.ndarray:
    """Rows like those of fitted sweeps, for a module whose Pmax another system recorded.

    Those of which the whole curve was imported too are left out.
    """
    power = channels.get((module, "p_mp"))
    if power is None:
        return np.empty(0, ROW_TYPE)
    curves = pd.Series(1.0, index=np.sort(fitted["time"][(fitted["module"] == position) & fitted["imported"]]))
    power = power[np.isnan(simultaneous(curves, power.index.to_numpy(float)))]
    rows = np.zeros(len(power), ROW_TYPE)
    rows["time"], rows["module"], rows["imported"] = power.index, position, True
    for name in ("poa_before", "poa_after", "fill_factor", "rmse"):
        rows[name] = np.nan
    for name in KEY_POINTS:
        rows[name] = value_at(channels.get((module, name)), rows["time"])
    rows["p_mp"] = power
    rows["status"] = np.where(power > 0, STATUS_CODES["ok"], STATUS_CODES["dark"])
    return rows


def _stored_irradiance(rows: np.ndarray, pyranometers: list[str], adjustments: Adjustments) -> Array:
    """The mean of the readings before and after each sweep."""
    before, after = rows["poa_before"].astype(float), rows["poa_after"].astype(float)
    irradiance = (np.where(np.isnan(before), after, before) + np.where(np.isnan(after), before, after)) / 2
    return calibrated_irradiance(irradiance, rows["time"], rows["imported"], pyranometers, adjustments)


def calibrated_irradiance(
    stored: Array, times: Array, imported: np.ndarray, pyranometers: list[str], adjustments: Adjustments
) -> Array:
    """The irradiance that was stored with sweeps, calibrated as the pyranometer that gave it."""
    irradiance = stored.astype(float)
    for period in adjustments.periods:
        instruments = [name for name in pyranometers if name in period.config.instruments]
        # The second is for a config that was given for all time, and calls the instrument otherwise.
        names = site_pyranometers(period.config, instruments or pyranometers)
        inside = period.covers(times)
        if not instruments:
            inside &= ~imported
        if names:
            irradiance[inside] = adjustments.trusted(irradiance[inside], times[inside], names[0], "poa_global")
    return irradiance


def _on_one_scale(measured: Array, own: Array, module: str, has_other_rows: bool, notes: list[str]) -> Array:
    """The pyranometer's irradiance for imported curves, and their `own` where it has none.

    The two sensors differ, and a change from one to the other would pass for soiling.
    """
    lacking = np.isnan(measured) & np.isfinite(own)
    shared = (measured > _BRIGHT) & (own > 0)
    subject = f"No pyranometer covers {lacking.sum()} imported curves of {module}, so they have their own irradiance"
    ratio = 1.0
    if lacking.any() and shared.sum() >= _FEWEST_TO_COMPARE:
        ratio = float(np.median(measured[shared] / own[shared]))
        notes.append(f"{subject} × {ratio:.4f}, the ratio of the two on its other curves.")
    elif lacking.any() and (has_other_rows or np.isfinite(measured).any()):
        notes.append(f"{subject}. If that sensor reads differently, the difference passes for soiling.")
    return np.where(lacking, ratio * own, measured)


def back_temperature(stored: Array, times: Array, name: str, channels: Channels, adjustments: Adjustments) -> Array:
    """A module's back temperature, from the thermometer that it had at each time."""
    temperature = stored.astype(float)
    for period in adjustments.periods_of(name):
        module, inside = period.config.modules[name], period.covers(times)
        series = channels.get((str(module.thermometer), str(module.temperature_input)))
        if series is not None:
            temperature[inside] = sample(series, times[inside])
        else:
            temperature[inside] = adjustments.trusted(
                temperature[inside], times[inside], module.thermometer, "temp_module", module.temperature_input
            )
    return temperature


def _from_log(temperature: Array, times: Array, log: pd.Series | None) -> Array:
    """The imported log's temperature of the same moment, else the row's own, else one between the log's rows."""
    if log is None:
        return temperature
    of_same_moment = simultaneous(log, times)
    temperature = np.where(np.isfinite(of_same_moment), of_same_moment, temperature)
    return np.where(np.isnan(temperature), sample(log, times), temperature)
