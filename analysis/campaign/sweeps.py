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
_BRIGHT = 400.0  # W/m²; two sensors are compared only above it
_FEWEST_TO_COMPARE = 6


def sweep_table(
    fitted: np.ndarray,
    channels: Channels,
    poa_global: pd.Series | None,
    config: Config,
    adjustments: Adjustments,
    notes: list[str],
) -> pd.DataFrame:
    """A row for each sweep. `fitted` has the rows of `fitted_sweeps`, and `poa_global` is the site's series."""
    key_points = [_from_key_points(position, name, channels, fitted) for position, name in enumerate(config.modules)]
    rows = np.concatenate([fitted, *key_points])
    is_curve = np.arange(len(rows)) < len(fitted)
    times, status = rows["time"].copy(), rows["status"].copy()
    status[rows["flags"] != 0] = STATUS_CODES["flagged"]
    irradiance = _stored_irradiance(rows, list(of_quantity(channels, "poa_global")), adjustments)
    temperature = np.full(len(rows), np.nan)
    for position, name in enumerate(config.modules):
        of_module = np.flatnonzero(rows["module"] == position)
        imported = of_module[rows["imported"][of_module]]
        temperature[of_module] = back_temperature(
            rows["temp_module"][of_module], times[of_module], name, channels, adjustments
        )
        temperature[imported] = _from_log(temperature[imported], times[imported], channels.get((name, "temp_module")))
        excluded = of_module[adjustments.excluded_sweeps(times[of_module], name)]
        status[excluded] = STATUS_CODES["excluded"]
        for period in adjustments.periods_of(name):
            load = period.config.modules[name].load
            in_period = of_module[period.covers(rows["time"][of_module])]
            times[in_period] += config.analysis.clock_offsets_s.get(str(load), 0)
        without_curve = of_module[~is_curve[of_module]]
        irradiance[without_curve] = simultaneous(poa_global, times[without_curve])
        imported_curves = imported[is_curve[imported]]
        measured = value_at(poa_global, times[imported_curves])
        has_other_rows = len(imported_curves) < len(of_module)
        irradiance[imported_curves] = _on_one_scale(measured, irradiance[imported_curves], name, has_other_rows, notes)
    columns = {
        "time": times,
        "module": pd.Categorical.from_codes(rows["module"], dtype=pd.CategoricalDtype(list(config.modules))),
        "status": pd.Categorical.from_codes(status, dtype=STATUS_TYPE),
        "poa_global": irradiance,
        "temp_module": temperature,
    }
    not_copied = {*columns, "poa_before", "poa_after", "flags", "imported"}
    fit_results = {name: rows[name] for name in ROW_TYPE.names or () if name not in not_copied}
    return pd.DataFrame(columns | fit_results)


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
        # A config that the user gave for all time may have other names for the instruments. Then any may be meant.
        names = site_pyranometers(period.config, instruments or pyranometers)
        inside = period.covers(times)
        if not instruments:
            inside &= ~imported
        if names:
            irradiance[inside] = adjustments.trusted(irradiance[inside], times[inside], names[0], "poa_global")
    return irradiance


def _on_one_scale(measured: Array, stored: Array, module: str, has_other_rows: bool, notes: list[str]) -> Array:
    """The pyranometer's irradiance for imported curves, and the one `stored` with them where it has none.

    The two sensors differ, and a change from one to the other would pass for soiling.
    """
    lacking = np.isnan(measured) & np.isfinite(stored)
    shared = (measured > _BRIGHT) & (stored > 0)
    subject = f"No pyranometer covers {lacking.sum()} imported curves of {module}, so they have their own irradiance"
    ratio = 1.0
    if lacking.any() and shared.sum() >= _FEWEST_TO_COMPARE:
        ratio = float(np.median(measured[shared] / stored[shared]))
        notes.append(f"{subject} × {ratio:.4f}, the ratio of the two on its other curves.")
    elif lacking.any() and (has_other_rows or np.isfinite(measured).any()):
        notes.append(f"{subject}. If that sensor reads differently, the difference passes for soiling.")
    return np.where(lacking, ratio * stored, measured)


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
