"""A module's I-V curve from pvlib's CEC model, which shares no code with Sundust's fit."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pvlib
from numpy.typing import ArrayLike

from ...config.errors import ConfigError
from ...config.schema import ModuleType
from .sky import Array

_CEC_KEYS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
_DARK = 1e-3  # W/m²; the model is undefined without light
# Shares of the open-circuit voltage, dense where the curve bends.
_GRID = np.concatenate([np.linspace(0, 0.6, 16, endpoint=False), np.linspace(0.6, 1.02, 300)])
_BYPASS_DIODE_V = 0.5
_ALPHA_ISC = 0.0005  # 1/K; config has no such coefficient, so a typical one is assumed


@functools.cache
def _cec_database() -> Any:
    return pvlib.pvsystem.retrieve_sam("CECMod")


def reference_parameters(rated: ModuleType, cec_name: str | None) -> dict[str, float]:
    """The CEC model's parameters at STC: from pvlib's database if `cec_name` is given, or else from the datasheet."""
    if cec_name:
        if cec_name not in _cec_database():
            raise ConfigError(f"simulation.module_types: pvlib has no module '{cec_name}'. Leave cec_name out.")
        return {key: float(_cec_database()[cec_name][key]) for key in _CEC_KEYS}
    fitted = pvlib.ivtools.sdm.fit_desoto_batzelis(
        rated.v_mp, rated.i_mp, rated.v_oc, rated.i_sc, _ALPHA_ISC * rated.i_sc, rated.beta_voc * rated.v_oc
    )
    parameters = {key: float(fitted.get(key, 0.0)) for key in _CEC_KEYS}
    # The explicit method gives a negative resistance for datasheets with a very square curve.
    parameters["R_s"] = max(parameters["R_s"], 0.0)
    if parameters["R_sh_ref"] <= 0:
        parameters["R_sh_ref"] = 1000 * rated.v_oc / rated.i_sc
    return parameters


class Curve:
    """One instant's curve, tabulated so that a simulated load can answer quickly."""

    def __init__(self, voltage: Array, current: Array) -> None:
        self._voltage, self._current = voltage, current
        self.v_oc = self.voltage_at(0.0)

    def voltage_at(self, current: float) -> float:
        return float(np.interp(-current, -self._current, self._voltage))

    def current_at(self, voltage: float) -> float:
        return float(np.interp(voltage, self._voltage, self._current))

    @property
    def p_mp(self) -> float:
        return float(np.max(self._voltage * self._current))

    def at_conductance(self, siemens: float) -> tuple[float, float]:
        """Voltage and current into a resistor."""
        voltage = float(np.interp(0.0, siemens * self._voltage - self._current, self._voltage))
        return voltage, siemens * voltage

    def currents_at(self, voltages: Array) -> Array:
        return np.interp(voltages, self._voltage, self._current)


def _diode_voltages(diode: tuple[Any, Any, Any, Any, Any]) -> Array:
    """Where to tabulate a curve, from short circuit to just beyond open circuit."""
    photocurrent, saturation_current, _, _, thermal_voltage = diode
    return _GRID * pvlib.singlediode.estimate_voc(photocurrent, saturation_current, thermal_voltage)


class PvModule:
    """One module, given by its CEC parameters. Irradiance is in W/m² on the cells, and temperature in °C."""

    def __init__(self, parameters: dict[str, float]) -> None:
        self._parameters = parameters

    def curve(self, irradiance: float, temp_cell: float) -> Curve:
        if irradiance <= _DARK:
            return Curve(np.array([0.0, 1.0]), np.array([0.0, -1e-9]))
        diode = self._diode(irradiance, temp_cell)
        current, voltage, *_ = pvlib.singlediode.bishop88(_diode_voltages(diode), *diode)
        return Curve(voltage, current)

    def scaled(self, strength: float) -> "PvModule":
        """A module that gives `strength` times the current at every voltage."""
        if strength == 1:
            return self
        currents = {key: self._parameters[key] * strength for key in ("I_L_ref", "I_o_ref", "alpha_sc")}
        resistances = {key: self._parameters[key] / strength for key in ("R_s", "R_sh_ref")}
        return PvModule(self._parameters | currents | resistances)

    def stepped_curve(self, irradiances: Sequence[float] | Array, temp_cell: float) -> Curve:
        """The curve of equal substrings in series, each in its own light and across its own bypass diode."""
        if max(irradiances) <= _DARK:
            return self.curve(0.0, temp_cell)
        count, tables = len(irradiances), []
        for irradiance in irradiances:
            diode = self._diode(irradiance, temp_cell)
            forward = _diode_voltages(diode)
            # As a whole module in this light, and far enough into reverse for the bypass diode to conduct.
            current, voltage, *_ = pvlib.singlediode.bishop88(np.append(-count * _BYPASS_DIODE_V, forward), *diode)
            tables.append((current[::-1], voltage[::-1] / count))
        currents = np.unique(np.concatenate([current for current, _ in tables]))
        currents = currents[currents >= max(current[0] for current, _ in tables)][::-1]
        voltages = [np.maximum(np.interp(currents, *table), -_BYPASS_DIODE_V) for table in tables]
        return Curve(np.sum(voltages, axis=0), currents)

    def v_oc(self, irradiance: ArrayLike, temp_cell: ArrayLike) -> Array:
        return np.asarray(pvlib.pvsystem.v_from_i(0.0, *self._diode(irradiance, temp_cell)))

    def p_mp(self, irradiance: ArrayLike, temp_cell: ArrayLike) -> Array:
        return np.asarray(pvlib.pvsystem.max_power_point(*self._diode(irradiance, temp_cell), method="newton")["p_mp"])

    def current_into(self, resistance: ArrayLike, irradiance: ArrayLike, temp_cell: ArrayLike) -> Array:
        photocurrent, saturation, series, shunt, thermal = self._diode(irradiance, temp_cell)
        # A resistor across the terminals is a short circuit behind more series resistance.
        return np.asarray(pvlib.pvsystem.i_from_v(0.0, photocurrent, saturation, series + resistance, shunt, thermal))

    def _diode(self, irradiance: ArrayLike, temp_cell: ArrayLike) -> tuple[Any, Any, Any, Any, Any]:
        """The five parameters of the single-diode equation, in pvlib's order."""
        return pvlib.pvsystem.calcparams_cec(np.maximum(irradiance, _DARK), temp_cell, **self._parameters)
