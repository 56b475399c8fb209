"""Gathers one module's calibrated sweeps, with the light and cell temperature that the analysis gives them."""

import os

import numpy as np
import pandas as pd

from ...acquisition.site_time import iso_time, parse_time
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.layout import SWEEPS, join
from ...config.errors import InputError, Setting, suggest
from .._common import Array
from ..iv import USABLE
from ..iv.module_curves import ModuleCurves
from .adjustments import Adjustments
from .changes import hardware_changes
from .fits import calibrated_fits
from .pipeline import analyze_campaign


def curves_of_campaign(
    directory: str | os.PathLike[str], module: str | None, start: str | None = None, until: str | None = None
) -> ModuleCurves:
    """Only usable sweeps: none that is flagged or excluded. `start` and `until` are in the site's time."""
    campaign = Campaign(directory)
    contents = campaign.contents()
    module = _chosen_module([key[1] for key in contents.tables if key[0] == SWEEPS], module)
    adjustments = Adjustments(contents)
    site = adjustments.config.site
    first = parse_time(start, site) if start else -np.inf
    last = parse_time(until, site, end_of_day=True) if until else np.inf
    if module not in adjustments.config.modules:
        raise InputError(f"The campaign's config does not describe {module}. Add it there.")

    sweeps = analyze_campaign(directory).sweeps
    sweeps = sweeps[(sweeps["module"] == module) & sweeps["time"].between(first, last)]
    key = (SWEEPS, module)
    raw = join([part.read(key) for part in campaign.parts() if key in part.table_keys()]).columns
    stored = pd.DataFrame({"time": _analysed_times(raw["time"], module, adjustments), "row": range(len(raw["time"]))})
    sweeps = sweeps.drop_duplicates("time").merge(stored.drop_duplicates("time"), on="time").sort_values("time")
    usable = sweeps[sweeps["status"].isin(USABLE)].reset_index(drop=True)
    if usable.empty:
        raise InputError(f"{module} has no usable sweep in that time. Choose another time or {Setting('module')}.")

    for column, sensor in (("poa_global", "pyranometer"), ("temp_module", "thermometer")):
        if usable[column].isna().all():
            raise InputError(
                f"No {sensor} was read with the sweeps of {module}, and a translation starts from the measured "
                f"irradiance and temperature. Choose a module that has one, or import its {column}."
            )

    changes = hardware_changes(usable, [], contents, adjustments, [])
    replaced = changes["time"][(changes["name"] == module) & (changes["kind"] == "module")]
    replaced = replaced[replaced.between(usable["time"].min(), usable["time"].max(), inclusive="right")]
    if len(replaced):
        moment = iso_time(replaced.iloc[-1], site)
        raise InputError(
            f"{module} was replaced at {moment}, and coefficients are those of one module. "
            f"Choose a time before or after that, such as {Setting('start', moment)}."
        )

    chosen = {name: values[usable["row"].to_numpy()] for name, values in raw.items()}
    voltage, current, _ = calibrated_fits(chosen, module, adjustments.config, adjustments)
    # Only what was measured: the analysis fills gaps from the curves themselves, which would be circular here.
    metadata = pd.DataFrame(
        {
            "curve": [iso_time(time, site) for time in usable["time"]],
            "poa_global": usable["light"].where(usable["poa_global"].notna()),
            "temp_cell": usable["temp_cell"].where(usable["temp_module"].notna()),
        }
    )
    notes = [f"{name} was left out: {reason}." for name, reason in campaign.damage.items()]
    if len(usable) < len(sweeps):
        notes.append(f"{len(sweeps) - len(usable):,} sweeps of {module} are dark, faulty or excluded, and left out.")
    return ModuleCurves(list(voltage), list(current), metadata, notes, campaign.simulated)


def _chosen_module(names: list[str], module: str | None) -> str:
    if not names:
        raise InputError("The campaign has no I-V curves. Record or import some first.")
    if module is None and len(names) > 1:
        raise InputError(f"The campaign has curves of {', '.join(names)}. Choose one: {Setting('module', names[0])}.")
    if module is not None and module not in names:
        raise InputError(f"The campaign has no curves of '{module}'. {suggest(module, names)}")
    return module or names[0]


def _analysed_times(stored: Array, module: str, adjustments: Adjustments) -> Array:
    """With the clock offset of the load that the module was on, as in the analysis."""
    times = stored.astype(float)
    for period in adjustments.periods_of(module):
        load = str(period.config.modules[module].load)
        times[period.covers(stored)] += adjustments.config.analysis.clock_offsets_s.get(load, 0)
    return times
