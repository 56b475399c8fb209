"""One module's curves with their conditions, from files or a campaign, and their translation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._common import Array
from .translation import TranslatedCurves, TranslationCoefficients, translate_curves
from .translation_coefficients import estimate_coefficients


class ModuleCurves(NamedTuple):
    """`metadata` has a row for each curve, in the order of time: `curve`, `poa_global`, `temp_cell`, perhaps more."""

    voltage: list[Array]
    current: list[Array]
    metadata: pd.DataFrame
    notes: list[str]
    simulated: bool = False


class ModuleTranslation(NamedTuple):
    """`curves` is the key points with each curve's label."""

    coefficients: TranslationCoefficients
    translated: TranslatedCurves
    curves: pd.DataFrame
    irradiance: float
    temp: float

    def summary(self) -> dict[str, float]:
        """The number of translated curves, their mean Pmax and its relative standard deviation."""
        p_mp = self.curves["p_mp"].dropna().to_numpy()
        mean = float(p_mp.mean()) if len(p_mp) else np.nan
        spread = float(p_mp.std(ddof=1)) / mean if len(p_mp) > 1 else np.nan
        return {"translated": len(p_mp), "mean_p_mp": mean, "p_mp_relative_std": spread}

    def points(self) -> pd.DataFrame:
        """A row for each translated point, under names that `read_curves` knows."""
        voltage, current = self.translated.voltage, self.translated.current
        known = np.isfinite(voltage) & np.isfinite(current)
        curve_of_point = np.nonzero(known)[0]
        return pd.DataFrame(
            {
                "curve": self.curves["curve"].to_numpy()[curve_of_point],
                "voltage (V)": voltage[known],
                "current (A)": current[known],
                "poa_global (W/m2)": self.irradiance,
                "temp_cell (°C)": self.temp,
                "status": self.curves["status"].to_numpy()[curve_of_point],
            }
        )


def translate_module(
    curves: ModuleCurves,
    *,
    procedure: int,
    irradiance: float,
    temp: float,
    alpha_isc: float | None,
    min_irradiance: float,
) -> ModuleTranslation:
    """Estimates the coefficients from the curves, and translates them with those."""
    measured = (curves.voltage, curves.current, curves.metadata["poa_global"], curves.metadata["temp_cell"])
    coefficients = estimate_coefficients(
        *measured, procedure=procedure, alpha_isc=alpha_isc, min_irradiance=min_irradiance
    )
    translated = translate_curves(
        *measured, coefficients, irradiance=irradiance, temp=temp, min_irradiance=min_irradiance
    )
    return ModuleTranslation(
        coefficients, translated, curves.metadata[["curve"]].join(translated.key_points), irradiance, temp
    )
