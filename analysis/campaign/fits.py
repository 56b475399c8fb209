"""Calibrates and fits the I-V sweeps of one part of a campaign: a published file, or the journal.

A published file never changes, so its fits are cached until a calibration, the wiring or the fit's model does.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.store.contents import Part, is_import
from ...acquisition.store.layout import SWEEPS
from ...config.schema import Config
from ..iv import STATUS_REASONS, fit_curves
from . import cache
from .adjustments import Adjustments

STATUS_TYPE = pd.CategoricalDtype([*STATUS_REASONS, "flagged", "excluded"])
STATUS_CODES = {status: code for code, status in enumerate(STATUS_TYPE.categories)}
_RAW = ("time", "temp_module", "poa_before", "poa_after", "flags")
_FITTED = ("p_mp", "p_mp_u", "v_mp", "i_mp", "i_sc", "v_oc", "fill_factor", "rmse")
ROW_TYPE = np.dtype(
    [
        ("module", "i4"),
        ("status", "i1"),
        ("imported", "?"),
        ("time", "f8"),
        *((name, "f4") for name in (*_RAW[1:], *_FITTED)),
    ]
)
_LEAST_IRRADIANCE = 20.0  # W/m²; below it, one count of the pyranometer would pass for a large relative change


class _Wiring(NamedTuple):
    """All that a fit takes from the config of its time."""

    since: float
    load: str | None
    channel: int
    cells_in_series: int | None


def fitted_sweeps(part: Part, config: Config, adjustments: Adjustments, folder: Path) -> np.ndarray:
    """A row for each sweep of a module in the config. `module` is its position there."""
    electrical = [entry for entry in adjustments.calibrations if entry.quantity in ("voltage", "current")]
    wiring = [(name, _wiring_history(name, adjustments)) for name in config.modules]
    inputs = (part.digest, wiring, electrical, config.analysis.fit_model)
    path = folder / f"{Path(part.name).stem}.fits"
    cached = cache.recall(path, inputs) if part.digest else None
    if isinstance(cached, np.ndarray) and cached.dtype == ROW_TYPE:
        return cached
    present = set(part.table_keys())
    pieces = [_fit(part, name, config, adjustments) for name in config.modules if (SWEEPS, name) in present]
    rows = np.concatenate([np.empty(0, ROW_TYPE), *pieces])
    if part.digest:
        cache.keep(path, inputs, rows)
    return rows


def calibrated_fits(
    raw: Mapping[str, np.ndarray], name: str, config: Config, adjustments: Adjustments
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Voltage, current and fits, from the stored columns of a module's sweeps."""
    history = _wiring_history(name, adjustments)
    wiring_of_sweep = np.searchsorted([wiring.since for wiring in history], raw["time"], side="right") - 1
    voltage, current = np.empty(raw["voltage"].shape), np.empty(raw["current"].shape)
    fits = []
    irradiance_change = (raw["poa_after"] - raw["poa_before"]) / np.maximum(raw["poa_before"], _LEAST_IRRADIANCE)
    for number in np.unique(wiring_of_sweep):
        wiring, rows = history[number], np.flatnonzero(wiring_of_sweep == number)
        for quantity, values in (("voltage", voltage), ("current", current)):
            values[rows] = adjustments.calibrated(
                raw[quantity][rows], raw["time"][rows], wiring.load, quantity, wiring.channel
            )
        fit = fit_curves(
            voltage[rows],
            current[rows],
            cells_in_series=wiring.cells_in_series,
            temp_cell=raw["temp_module"][rows],
            model=config.analysis.fit_model,
            irradiance_change=irradiance_change[rows],
        )
        fits.append(fit.set_axis(rows))
    return voltage, current, pd.concat(fits).sort_index()


def _wiring_history(name: str, adjustments: Adjustments) -> list[_Wiring]:
    """Only the changes, so that another edit of the config leaves the cached fits valid."""
    history: list[_Wiring] = []
    for period in adjustments.periods_of(name):
        module = period.config.modules[name]
        wiring = _Wiring(period.since, module.load, module.channel, period.config.type_of(name).cells_in_series)
        if not history or history[-1]._replace(since=period.since) != wiring:
            history.append(wiring)
    return history


def _fit(part: Part, name: str, config: Config, adjustments: Adjustments) -> np.ndarray:
    raw = part.read((SWEEPS, name)).columns
    _, _, fits = calibrated_fits(raw, name, config, adjustments)
    rows = np.empty(len(fits), ROW_TYPE)
    rows["module"] = list(config.modules).index(name)
    rows["status"] = fits["status"].cat.codes
    rows["imported"] = is_import(part)
    for column in _RAW:
        rows[column] = raw[column]
    for column in _FITTED:
        rows[column] = fits[column]
    return rows
