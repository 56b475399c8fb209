"""Each sweep's light, cell temperature, corrected power and efficiency."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.schema import Config
from .. import performance
from ..irradiance import sample
from ..iv import USABLE

LIT = 50.0  # W/m²
_MODEL_TEMPERATURE_U_K = {"noct": 3.0, "voc": 1.0, "none": 2.0}  # with none, what two modules may differ by
_FALLBACKS = {
    "voc": "comes from the open-circuit voltage",
    "noct": "comes from the air temperature",
    "none": "is unknown, so there is no efficiency and the soiling ratio is uncorrected,",
}


def correct_sweeps(
    sweeps: pd.DataFrame, weather: Mapping[str, pd.Series], modules: pd.DataFrame, config: Config, notes: list[str]
) -> pd.DataFrame:
    """Adds `slot`, `light`, `temp_cell`, `p_star`, `efficiency`, `temperature_u` (relative) and `usable`."""
    settings, interval = config.analysis, config.schedule.sweep_interval_s
    sweeps = sweeps.reset_index(drop=True)
    position = modules.index.get_indexer(pd.Index(sweeps["module"]))

    def of_module(column: str) -> np.ndarray:
        return modules[column].to_numpy(float)[position]

    time = sweeps["time"].to_numpy()
    sweeps["slot"] = (time + 0.1 * interval) // interval * interval  # a sweep may be a little early, or very late
    sound = sweeps["status"].isin([*USABLE, *["stepped"] * settings.use_stepped]).to_numpy()
    if "poa_global" in weather and (missing := sweeps["poa_global"].isna().to_numpy()).any():
        sweeps.loc[missing, "poa_global"] = sample(weather["poa_global"], time[missing])
        # A minute's mean is too coarse to tell one sweep's light from the next one's.
        shared = sweeps["poa_global"].groupby(sweeps["slot"]).transform("mean")
        sweeps["poa_global"] = sweeps["poa_global"].mask(missing, shared)
    # The soiling ratio needs no pyranometer, only a light that all modules of a slot share.
    i_sc_ratio = (sweeps["i_sc"] / of_module("i_sc")).where(sound & (sweeps["i_sc"] > 0))
    suns = i_sc_ratio.fillna((sweeps["p_mp"] / of_module("p_stc")).where(sound))
    sweeps["light"] = sweeps["poa_global"].fillna(1000 * suns.groupby(sweeps["slot"]).transform("median"))

    sources = _temperature_sources(sweeps, "temp_air" in weather, position, modules, config, notes)
    air = sample(weather["temp_air"], time) if "temp_air" in weather and "noct" in sources else np.nan
    models = {
        "none": np.full(len(sweeps), 25.0),
        "back": performance.cell_temperature_from_back(sweeps["temp_module"], sweeps["light"], settings.back_to_cell_k),
        "noct": performance.cell_temperature_from_air(air, sweeps["light"], of_module("noct")),
        "voc": performance.cell_temperature_from_voc(
            sweeps["v_oc"] / of_module("v_oc"), i_sc_ratio, of_module("beta_voc")
        ),
    }
    sweeps["temp_cell"] = np.select([(sources == name)[position] for name in models], list(models.values()))
    kelvin = np.array([max(_MODEL_TEMPERATURE_U_K.get(source, 0), settings.temperature_u_k) for source in sources])
    gamma = of_module("gamma_pdc")
    sweeps["temperature_u"] = performance.correction_uncertainty(sweeps["temp_cell"], gamma, kelvin[position])
    sweeps["p_star"] = performance.corrected_power(sweeps["p_mp"], sweeps["temp_cell"], gamma)
    lit = sweeps["poa_global"].where((sweeps["poa_global"] > LIT) & (sources != "none")[position])
    sweeps["efficiency"] = performance.efficiency(sweeps["p_star"], lit, of_module("area"))
    sweeps["usable"] = sound & (sweeps["p_star"] > 0) & (sweeps["light"] > LIT)
    return sweeps


def _temperature_sources(
    sweeps: pd.DataFrame, has_air: bool, position: np.ndarray, modules: pd.DataFrame, config: Config, notes: list[str]
) -> np.ndarray:
    """One source per module for the whole campaign, since a change of source would pass for soiling."""
    if config.analysis.cell_temperature != "auto":
        return np.full(len(modules), config.analysis.cell_temperature)

    def mostly_has(column: str) -> np.ndarray:
        known, lit = sweeps[column].notna(), sweeps["p_mp"].notna()
        return 2 * np.bincount(position, known & lit, len(modules)) >= np.bincount(position, lit, len(modules))

    by_voc = mostly_has("v_oc") & mostly_has("i_sc")
    sources = np.select([mostly_has("temp_module"), by_voc], ["back", "voc"], "noct" if has_air else "none")
    for source, effect in _FALLBACKS.items():
        if (names := modules.index[sources == source]).size:
            notes.append(
                f"Cell temperature {effect} for {', '.join(names)}: most of their sweeps have no back temperature."
            )
    return sources
