"""Simulates an IV Swinger 2 capacitor tracer with nominal parts."""

import math

import numpy as np

from .device import LineSimulator

_VOLTS_PER_COUNT = 5 / 4096 * (150 + 7.5) / 7.5
_AMPS_PER_COUNT = 5 / 4096 / 76 / 0.005
_WAITING = "Waiting for go message or config message"
_LEAST_ISC_COUNT = 100
_NOISE_FLOOR = 3
_POINTS = 100
_MAX_COUNT = 4095


class IvSwinger2Simulator(LineSimulator):
    terminator = "\r\n"
    latency_s = 0.4

    def power_on(self) -> None:
        super().power_on()
        self._announced = self._greeted = False
        self._least_isc_count = _LEAST_ISC_COUNT
        self.next_unasked = self.mounting.now() + 1

    def connected(self) -> None:
        self.power_on()

    def unasked(self) -> list[bytes]:
        banner = b"" if self._announced else b"IV Swinger2 sketch version 1.4.6\r\n"
        self._announced = True
        self.next_unasked = self.mounting.now() + 1
        return [banner + b"Ready\r\n"]

    def answer(self, line: str) -> str:
        lines = [f"Received host message: {line}"]
        if line.startswith("Config: "):
            name, _, value = line.removeprefix("Config: ").partition(" ")
            if name == "MIN_ISC_ADC" and value.isdecimal():
                self._least_isc_count = int(value)
            lines.append("Config processed")
        elif line == "Ready" and not self._greeted:
            self._greeted, self.next_unasked = True, math.inf
            lines += ["DS18B20 temperature sensor is NOT supported", _WAITING]
        elif line == "Go" and self._greeted:
            lines += ["Bandgap total ADC: 225000 iterations: 1000", *self._trace(), "Output complete", _WAITING]
        return self.terminator.join(lines)

    def _trace(self) -> list[str]:
        curve = self.mounting.curve()
        v_oc, i_sc = (curve.v_oc, curve.current_at(0)) if curve else (0.0, 0.0)
        _, i_sc_count = self._counts(0, i_sc)
        v_oc_count, _ = self._counts(v_oc, 0)
        first = f"Isc CH0:0 CH1:{i_sc_count}"
        last = f"Voc CH0:{v_oc_count} CH1:{_NOISE_FLOOR}"
        self._least_isc_count += _NOISE_FLOOR  # as some versions of the sketch do in every trace
        if not curve:
            return [first, "0 CH0:0 CH1:3", "Voc CH0:0 CH1:3"]
        if i_sc < self._least_isc_count * _AMPS_PER_COUNT:
            return ["Polling for stable Isc timed out", first, last]
        shares = np.sin(np.linspace(0.02, 1.5, _POINTS))  # the capacitor fills ever more slowly
        points = []
        for number, voltage in enumerate((v_oc * shares).tolist()):
            voltage_count, current_count = self._counts(voltage, curve.current_at(voltage))
            points.append(f"{number} CH0:{voltage_count} CH1:{current_count}")
        return [first, *points, last]

    def _counts(self, voltage: float, current: float) -> tuple[int, int]:
        voltage, current = self.mounting.metered(1, voltage, current)
        return _digitised(voltage / _VOLTS_PER_COUNT), _digitised(current / _AMPS_PER_COUNT)


def _digitised(counts: float) -> int:
    return min(max(round(counts), 0), _MAX_COUNT)
