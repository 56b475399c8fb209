"""Noisy sweeps with a known maximum power, from pvlib's CEC models of the two Kalkbult module types."""

from functools import cache
from typing import NamedTuple

import numpy as np
from pvlib import pvsystem

# pvlib's copy of the database lists the JC255M-24/Bb's family under Bx.
MODULES = {"poly-Si": "Renesola_America_JC255M_24_Bx", "CdTe": "First_Solar__Inc__FS_4100"}
CELLS_IN_SERIES = {"poly-Si": 60, "CdTe": 108}
KINDS = ("even voltage", "even duty", "adaptive")


class Sweeps(NamedTuple):
    voltage: np.ndarray
    current: np.ndarray
    temp_cell: np.ndarray
    p_mp: np.ndarray
    i_sc: np.ndarray
    v_oc: np.ndarray


@cache
def _database():
    return pvsystem.retrieve_sam("CECMod")


def cec_sweeps(
    module,
    kind,
    count,
    *,
    seed=0,
    points=20,
    current_noise=0.001,
    voltage_noise=0.001,
    own_scale=False,
    first_duty=0.0,
    irradiance=(600, 1150),
):
    """Noise is a share of full scale: the module's Isc and Voc at STC, or with `own_scale` each curve's."""
    rng = np.random.default_rng(seed)
    entry = _database()[MODULES[module]]
    temp_cell = rng.uniform(25, 65, count)
    reference = entry[["alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust"]].astype(float)
    parameters = np.broadcast_arrays(*pvsystem.calcparams_cec(rng.uniform(*irradiance, count), temp_cell, *reference))
    truth = pvsystem.singlediode(*parameters, method="newton")
    p_mp, v_mp, i_sc, v_oc = (np.asarray(truth[name])[:, None] for name in ("p_mp", "v_mp", "i_sc", "v_oc"))
    light, saturation, series, shunt, thermal = (values[:, None] for values in parameters)

    if kind == "even duty":
        duty = np.linspace(first_duty, 1, points)
        load = 1 / np.where(duty > 0, duty, 1) ** 2
        # The default method overflows at high loads.
        current = pvsystem.i_from_v(0.0, light, saturation, series + load, shunt, thermal, method="chandrupatla")
        current = np.where(duty > 0, current, 0)
        voltage = np.where(duty > 0, current * load, v_oc)
    else:
        voltage = v_oc * np.linspace(0, 1, points) if kind == "even voltage" else _about_knee(v_mp, v_oc, rng)
        current = pvsystem.i_from_v(voltage, light, saturation, series, shunt, thermal)

    amps, volts = (i_sc, v_oc) if own_scale else (entry["I_sc_ref"], entry["V_oc_ref"])
    voltage = voltage + rng.normal(size=voltage.shape) * voltage_noise * volts
    current = current + rng.normal(size=current.shape) * current_noise * amps
    return Sweeps(voltage, current, temp_cell, p_mp[:, 0], i_sc[:, 0], v_oc[:, 0])


def _about_knee(v_mp, v_oc, rng):
    """Twenty voltages, eleven of them within 8 % of a knee that is known to 1 %."""
    knee = v_mp * rng.normal(1, 0.01, v_mp.shape)
    rising = knee * np.r_[0.04, 0.25, 0.5, 0.7, 0.83, np.linspace(0.92, 1.08, 11)]
    return np.hstack([rising, rising[:, -1:] + (v_oc - rising[:, -1:]) * np.array([0.3, 0.55, 0.8, 1])])
