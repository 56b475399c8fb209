"""Curves of one module from pvlib's single-diode model, at known conditions."""

import numpy as np
import pandas as pd
import pvlib

I_SC, ALPHA_ISC, RESISTANCE_SERIES = 9.0, 0.0005, 0.3


def diode(irradiance, temp):
    return pvlib.pvsystem.calcparams_desoto(
        irradiance, temp, ALPHA_ISC * I_SC, 1.52, I_SC, 1e-10, 400, RESISTANCE_SERIES
    )


def truth(irradiance, temp):
    return pvlib.pvsystem.singlediode(*diode(irradiance, temp))


def outdoor_conditions(count=80):
    rng = np.random.default_rng(1)
    irradiance = rng.uniform(500, 1100, count)
    return irradiance, rng.uniform(5, 30, count) + 0.03 * irradiance


def sweeps(irradiance, temp, noise=0.0, points=40):
    voltage = np.asarray(truth(irradiance, temp)["v_oc"])[:, None] * np.linspace(0, 1, points) ** 0.5
    current = pvlib.pvsystem.i_from_v(voltage, *diode(irradiance[:, None], temp[:, None]))
    return voltage, current + np.random.default_rng(2).normal(0, noise, current.shape)


def curve_table(count=30):
    irradiance, temp = outdoor_conditions(count)
    voltage, current = sweeps(irradiance, temp)
    curve = np.indices(voltage.shape)[0].ravel()
    columns = {"voltage (V)": voltage.ravel(), "current (A)": current.ravel()}
    return pd.DataFrame({"curve": curve, **columns, "poa (W/m2)": irradiance[curve], "temp_cell (degC)": temp[curve]})
