"""The fits of one published file, or of the journal."""

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ...acquisition.store.contents import Part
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
    [("module", "i4"), ("status", "i1"), ("time", "f8"), *((name, "f4") for name in (*_RAW[1:], *_FITTED))]
)
_LIT = 20.0  # W/m²; in less, one count of the pyranometer is a large change


def fitted_sweeps(part: Part, config: Config, adjustments: Adjustments, folder: Path) -> np.ndarray:
    """A row for each sweep of a module in the config. `module` is its position there."""
    electrical = [entry for entry in adjustments.calibrations if entry.quantity in ("voltage", "current")]
    wiring = [(name, m.load, m.channel, config.type_of(name).cells_in_series) for name, m in config.modules.items()]
    inputs = (part.digest, wiring, electrical, config.analysis.fit_model)
    path = folder / f"{Path(part.name).stem}.fits"
    if part.digest and (kept := cache.recall(path, inputs)):
        return np.load(io.BytesIO(kept))
    present = set(part.table_keys())
    pieces = [_fit(part, name, config, adjustments) for name in config.modules if (SWEEPS, name) in present]
    rows = np.concatenate([np.empty(0, ROW_TYPE), *pieces])
    if part.digest:
        np.save(content := io.BytesIO(), rows)
        cache.keep(path, inputs, content.getvalue())
    return rows


def calibrated_fits(
    raw: Mapping[str, np.ndarray], name: str, config: Config, adjustments: Adjustments
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Voltage, current and fits, from the stored columns of a module's sweeps."""
    module = config.modules[name]
    voltage, current = (
        adjustments.calibrated(raw[quantity], raw["time"], module.load, quantity, module.channel)
        for quantity in ("voltage", "current")
    )
    fits = fit_curves(
        voltage,
        current,
        cells_in_series=config.type_of(name).cells_in_series,
        temp_cell=raw["temp_module"],
        model=config.analysis.fit_model,
        irradiance_change=(raw["poa_after"] - raw["poa_before"]) / np.maximum(raw["poa_before"], _LIT),
    )
    return voltage, current, fits


def _fit(part: Part, name: str, config: Config, adjustments: Adjustments) -> np.ndarray:
    raw = part.read((SWEEPS, name)).columns
    fits = calibrated_fits(raw, name, config, adjustments)[2]
    rows = np.empty(len(fits), ROW_TYPE)
    rows["module"], rows["status"] = list(config.modules).index(name), fits["status"].cat.codes
    for column in _RAW:
        rows[column] = raw[column]
    for column in _FITTED:
        rows[column] = fits[column]
    return rows
