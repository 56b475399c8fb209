"""Simulates the duty-cycle load. It speaks whatever commands and replies its config gives."""

import re

from ..links.template import template_pattern
from ..links.text import NUMBER
from .adt7310 import temperature_word
from .device import LineSimulator


class ActiveLoadSimulator(LineSimulator):
    latency_s = 0.06  # the converter settles before it answers

    def power_on(self) -> None:
        super().power_on()
        self.terminator = self.settings.terminator
        fields = {"channel": "[12]", "duty": NUMBER}
        self._commands = {
            name: re.compile(template_pattern(layout, fields)) for name, layout in self.settings.commands if layout
        }
        self._channel, self._duty = 1, 0.0

    @property
    def drawing(self) -> bool:
        return self._duty > 0

    def answer(self, line: str) -> str | None:
        for name, pattern in self._commands.items():
            match = pattern.fullmatch(line)
            if match:
                reply = self._execute(name, match.groupdict())
                return self._with_checksum(reply) if reply else reply
        return self._with_checksum("ERR")

    def _execute(self, command: str, fields: dict[str, str]) -> str | None:
        replies = self.settings.replies
        if command == "identify":
            return replies.identify.format(model="Active load", serial=self.mounting.serial, firmware="1.0")
        if command == "open":
            self._duty = 0.0
            return replies.open
        if command == "temperature":
            channel = int(fields.get("channel", 1))
            celsius = self.mounting.back_temperature(channel)
            word = temperature_word(celsius, sixteen_bits=True)
            return replies.temperature.format(channel=channel, word=f"{word:04X}", celsius=f"{celsius:.2f}")
        self._channel = int(fields.get("channel", self._channel))
        self._duty = min(max(float(fields.get("duty", self._duty)), 0.0), 1.0)
        if command == "set_duty":
            return None
        curve = self.mounting.curve(self._channel)
        true_point = curve.at_conductance(self._duty**2 / self.settings.resistance) if curve else (0.0, 0.0)
        voltage, current = self.mounting.metered(self._channel, *true_point)
        return replies.measure.format(
            channel=self._channel, duty=f"{self._duty:.5f}", voltage=f"{voltage:.4f}", current=f"{current:.5f}"
        )

    def _with_checksum(self, reply: str) -> str:
        if self.settings.checksum == "none":
            return reply
        checksum = 0
        for byte in reply.encode():
            checksum ^= byte
        return f"{reply}*{checksum:02X}"
