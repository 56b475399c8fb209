"""Simulates a SCPI meter with a platinum thermometer on each input."""

import re

from ..links.template import template_pattern
from .scpi import ScpiSimulator


class Pt100MeterSimulator(ScpiSimulator):
    identity = "Generic,Scanning meter,{serial},1.0"
    latency_s = 0.05

    def answer(self, line: str) -> str | None:
        match = re.fullmatch(template_pattern(self.settings.query, {"channel": r"\d+"}), line)
        if not match:
            return super().answer(line)
        celsius = self.mounting.back_temperature(int(match.groupdict().get("channel", 1)))
        ratio = 1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2  # IEC 60751
        if celsius < 0:
            ratio -= 4.183e-12 * (celsius - 100) * celsius**3
        return f"{self.settings.r0 * ratio + self.settings.lead_resistance:+.8E}"
