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
    """Cell temperature from that of the back surface, for an open rack [1]_.

    Parameters
    ----------
    temp_module : numeric
        Temperature of the back [°C].
    poa_global : numeric
        Irradiance in the plane of the module [W/m²].
    back_to_cell_k : numeric
        How much warmer the cell is at 1000 W/m², by default 3 [K].

    Returns
    -------
    numeric
        Cell temperature [°C].

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, chapter 2.

    Examples
    --------
    >>> cell_temperature_from_back(45.0, 1000.0)
    48.0
    """
    return pvlib.temperature.sapm_cell_from_module(temp_module, poa_global, back_to_cell_k)


def cell_temperature_from_air(temp_air: Any, poa_global: Any, noct: Any) -> Any:
    """Cell temperature from that of the air, by the NOCT model [1]_.

    Parameters
    ----------
    temp_air : numeric
        Air temperature [°C].
    poa_global : numeric
        Irradiance in the plane of the module [W/m²].
    noct : numeric
        Nominal operating cell temperature [°C].

    Returns
    -------
    numeric
        Cell temperature [°C].

    Notes
    -----
    The model assumes a wind of 1 m/s, so it reads high on a windy site.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, eq. 6.
    """
    return pvlib.temperature.ross(poa_global, temp_air, noct)


def cell_temperature_from_voc(v_oc_ratio: Any, i_sc_ratio: Any, beta_voc: Any) -> Any:
    """Cell temperature from a sweep's open-circuit voltage and short-circuit current.

    Parameters
    ----------
    v_oc_ratio : numeric
        Voc over its rated value [unitless].
    i_sc_ratio : numeric
        Isc over its rated value [unitless].
    beta_voc : numeric
        Temperature coefficient of Voc, such as -0.003 [1/K].

    Returns
    -------
    numeric
        Cell temperature [°C].

    Notes
    -----
    It is valid above about 200 W/m². A module's departure from its datasheet shifts it by a few K, which cancels
    against a day on which the module was clean.
    """
    return 25 + (v_oc_ratio - 1 - _VOC_PER_LOG_LIGHT * np.log(i_sc_ratio)) / beta_voc


def corrected_power(p_mp: Any, temp_cell: Any, gamma_pdc: Any) -> Any:
    """The power that a module would give at 25 °C, P* in [1]_.

    Parameters
    ----------
    p_mp : numeric
        Maximum power [W].
    temp_cell : numeric
        Cell temperature [°C].
    gamma_pdc : numeric
        Temperature coefficient of power, such as -0.004 [1/K].

    Returns
    -------
    numeric
        Corrected power [W].

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, chapter 2.

    Examples
    --------
    >>> round(corrected_power(225.0, 50.0, -0.004), 1)
    250.0
    """
    return p_mp / (1 + gamma_pdc * (temp_cell - 25))


def correction_uncertainty(temp_cell: Any, gamma_pdc: Any, temperature_u: Any) -> Any:
    """The uncertainty of the corrected power that comes from that of the temperature.

    Parameters
    ----------
    temp_cell : numeric
        Cell temperature [°C].
    gamma_pdc : numeric
        Temperature coefficient of power, such as -0.004 [1/K].
    temperature_u : numeric
        Uncertainty of the cell temperature [K].

    Returns
    -------
    numeric
        Relative uncertainty of the corrected power [fraction].

    Notes
    -----
    Section 3.3.2.2 of [1]_ divides by the temperature in kelvin, and so finds it negligible.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, section 3.3.2.2.
    """
    return abs(gamma_pdc) * temperature_u / (1 + gamma_pdc * (temp_cell - 25))


def efficiency(power: Any, poa_global: Any, area: Any) -> Any:
    """The share of the light on a module that it turns into power.

    Parameters
    ----------
    power : numeric
        The module's power [W].
    poa_global : numeric
        Irradiance in the plane of the module [W/m²].
    area : numeric
        Area of the module [m²].

    Returns
    -------
    numeric
        Efficiency [fraction].
    """
    return power / (poa_global * area)


def energy_loss(efficiency_loss: Any, insolation: Any, area: Any) -> Any:
    """The energy that one module loses.

    Parameters
    ----------
    efficiency_loss : numeric
        Efficiency lost: 0.002 for 0.2 points [fraction].
    insolation : numeric
        Insolation in the plane of the module [kWh/m²].
    area : numeric
        Area of the module [m²].

    Returns
    -------
    numeric
        Energy [kWh].

    Examples
    --------
    >>> round(energy_loss(0.002, 167.0, 1.46), 2)
    0.49
    """
    return efficiency_loss * insolation * area
