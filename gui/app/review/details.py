"""A campaign's findings in words, and the tables behind them."""

from typing import TYPE_CHECKING

import pandas as pd
from PySide6.QtWidgets import QWidget

from ..table import Shown, Table
from ..widgets import Sentences, choice, column, label, row

if TYPE_CHECKING:
    from .campaign import CampaignReview


def _named(*names: str) -> dict[str, Shown]:
    return {name: Shown(name.capitalize().replace("_", " ")) for name in names}


def _with_interval(name: str, heading: str, layout: str = ".2f", scale: float = 100) -> dict[str, Shown]:
    return {name: Shown(heading, layout, scale), f"{name}_u": Shown("±", layout, 2 * scale)}


_TESTED = {"p_value": Shown("p", ".2g")} | _named("significant")
_TABLES = {
    "Losses by month": (
        "months",
        _named("month", "technology", "group", "versus", "clear_days")
        | _with_interval("loss", "Power lost (%)")
        | _with_interval("energy_loss", "Energy lost (kWh a module)", scale=1),
    ),
    "Loss against the angle of incidence": (
        "angles",
        _named("technology", "group")
        | {"angle_from": Shown("From (°)", ".0f"), "angle_to": Shown("To (°)", ".0f")}
        | _with_interval("loss", "Mean loss (%)")
        | {"relative_loss": Shown("Against the first", ".2f")},
    ),
    "Modules": (
        "modules",
        _named("module", "technology", "group")
        | _with_interval("efficiency", "Efficiency at 25 °C (%)")
        | _with_interval("yield_ratio", "Yield ratio (%)")
        | _with_interval("soiling_ratio", "Soiling ratio (%)"),
    ),
    "Coating and way of cleaning": (
        "treatments",
        _named("effect", "technology")
        | {"difference": Shown("Difference in power (%)", ".2f", 100), "detection_limit": Shown("±", ".2f", 100)}
        | _TESTED
        | _named("modules", "days", "caveat"),
    ),
    "What rain and cleanings did": (
        "washes",
        _named("date", "cause", "technology", "group")
        | {"rain": Shown("Rain (mm)", ".1f")}
        | _with_interval("efficiency_change", "Change in efficiency (points)")
        | _TESTED,
    ),
    "Soiling against weather": (
        "weather_effects",
        _named("technology", "group", "weather", "intervals") | {"correlation": Shown("Correlation", ".2f")} | _TESTED,
    ),
    "Efficiency against irradiance": (
        "irradiance_effects",
        _named("technology", "sweeps")
        | {"efficiency_at_1000": Shown("Efficiency at 1000 W/m² (%)", ".2f", 100)}
        | _with_interval("slope", "Slope (points per 100 W/m²)", ".3f", 1e4),
    ),
    "Days and their weather": (
        "days",
        _named("date", "status")
        | {
            "poa_global": Shown("Midday light (W/m²)", ".0f"),
            "poa_scatter": Shown("Its scatter (W/m²)", ".1f"),
            "insolation": Shown("Insolation (kWh/m²)", ".2f"),
            "rain": Shown("Rain (mm)", ".1f"),
            "wind_speed": Shown("Wind (m/s)", ".1f"),
            "relative_humidity": Shown("Humidity (%)", ".0f"),
            "temp_air": Shown("Air (°C)", ".1f"),
        },
    ),
}


class DetailsPage(QWidget):
    def __init__(self, review: "CampaignReview") -> None:
        super().__init__()
        self._review = review
        self.findings = Sentences()
        self.which, self.table = choice(_TABLES, self._refresh), Table()
        self.setLayout(
            column(
                row(label("Findings", "heading"), label("± is a 95 % interval", "faint"), None),
                (self.findings, 1),
                row(self.which, None),
                (self.table, 1),
            )
        )
        review.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        summary = self._review.summary
        self.findings.say([*summary["findings"], *(f"Note: {note}" for note in summary["notes"])])
        name, shown = _TABLES[self.which.currentText()]
        self.table.show_frame(pd.DataFrame(summary[name]), shown)
