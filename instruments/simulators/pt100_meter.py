"""A SCPI meter with a platinum thermometer on each input."""

import re

from ..links.template import template_pattern
from .scpi import ScpiSimulator


class Pt100MeterSimulator(ScpiSimulator):
    identity = "Generic,Scanning meter,{serial},1.0"
    latency_s = 0.05

    def answer(self, line: str) -> str | None:
        if not (found := re.fullmatch(template_pattern(self.settings.query, {"channel": r"\d+"}), line)):
            return super().answer(line)
        t = self.mounting.back_temperature(int(found.groupdict().get("channel", 1)))
        ratio = 1 + 3.9083e-3 * t - 5.775e-7 * t**2 - (4.183e-12 * (t - 100) * t**3 if t < 0 else 0)
        return f"{self.settings.r0 * ratio + self.settings.lead_resistance:+.8E}"
