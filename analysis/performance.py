"""Cell temperature, corrected power, efficiency and energy (Øgaard 2016, eq. 5, 6, 8 and 14).

Every function takes numbers, arrays or pandas objects. Temperatures are in °C and irradiance in W/m².
"""

from typing import Any

import numpy as np
import pvlib

__all__ = [
    "cell_temperature_from_air",
    "cell_temperature_from_back",
    "cell_temperature_from_voc",
    "corrected_power",
    "correction_uncertainty",
    "efficiency",
    "energy_loss",
]

USUAL_ALPHA_ISC = 0.0005
"""The temperature coefficient of Isc, per K. It is small, and nearly cancels between like modules."""
_VOC_PER_LOG_LIGHT = 0.045  # n·kT/q over a cell's Voc; 0.035 to 0.05 for silicon and CdTe


def cell_temperature_from_back(temp_module: Any, poa_global: Any, back_to_cell_k: float = 3.0) -> Any:
    """From the back surface, for an open rack."""
    return pvlib.temperature.sapm_cell_from_module(temp_module, poa_global, back_to_cell_k)


def cell_temperature_from_air(temp_air: Any, poa_global: Any, noct: Any) -> Any:
    """The NOCT model. It assumes a wind of 1 m/s, so it reads high on a windy site."""
    return temp_air + (noct - 20) / 800 * poa_global


def cell_temperature_from_voc(v_oc_ratio: Any, i_sc_ratio: Any, beta_voc: Any) -> Any:
    """From a sweep's Voc and Isc, each over its rated value. Valid above about 200 W/m².

    A module's departure from its datasheet shifts this by a few K, which cancels against a reference day.
    """
    return 25 + (v_oc_ratio - 1 - _VOC_PER_LOG_LIGHT * np.log(i_sc_ratio)) / beta_voc


def corrected_power(p_mp: Any, temp_cell: Any, gamma_pdc: Any) -> Any:
    """P*, the power at 25 °C. `gamma_pdc` is a negative fraction per K."""
    return p_mp / (1 + gamma_pdc * (temp_cell - 25))


def correction_uncertainty(temp_cell: Any, gamma_pdc: Any, temperature_u: Any) -> Any:
    """The relative uncertainty of P* that comes from `temperature_u`, in K.

    Section 3.3.2.2 of the study divides by the temperature in kelvin, and so finds it negligible.
    """
    return abs(gamma_pdc) * temperature_u / (1 + gamma_pdc * (temp_cell - 25))


def efficiency(power: Any, poa_global: Any, area: Any) -> Any:
    """As a fraction, from W and m²."""
    return power / (poa_global * area)


def energy_loss(efficiency_loss: Any, insolation: Any, area: Any) -> Any:
    """kWh for one module, from efficiency lost as a fraction (0.002 for 0.2 points), kWh/m² and m²."""
    return efficiency_loss * insolation * area
