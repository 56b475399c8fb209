"""The bench's result tables, under headings with units."""

from collections.abc import Mapping

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.notation import SYMBOLS
from ..table import Shown, Table
from ..widgets import choice, column, label, row

QUANTITIES = SYMBOLS | {"density_mg_m2": "Dust (mg/m²)"}
_WHICH = {"date": Shown("Date"), "sample": Shown("Sample"), "coating": Shown("Coating")}
_LIGHT = {"angle": Shown("Angle (°)", "g"), "polarisation": Shown("Light")}
_DUST = {"density_mg_m2": Shown("Dust (mg/m²)", ".1f"), "density_u_mg_m2": Shown("± (mg/m²)", ".1f", 2)}
_VALUE = {"value": Shown("Value (%)", ".2f", 100), "u": Shown("± (%)", ".2f", 200)}
_STATUS = {"status": Shown("Status")}
_TABLES = {
    "weeks": (
        "By week",
        _WHICH
        | {"days": Shown("Days", ".1f"), "rain": Shown("Rain (mm)", ".1f")}
        | _DUST
        | {"delta_tau": Shown("Δτ (points)", ".2f", 100), "delta_tau_u": Shown("± (points)", ".2f", 200)},
    ),
    "densities": (
        "Dust densities",
        _WHICH
        | {"blank_mg": Shown("Blank (mg)", ".2f"), "dust_mg": Shown("Dust (mg)", ".2f")}
        | _DUST
        | {"detection_limit_mg_m2": Shown("Detection limit (mg/m²)", ".1f")}
        | {"rate_mg_m2_day": Shown("Per day (mg/m²)", ".1f"), "fell_off_mg": Shown("Fell off (mg)", ".2f")}
        | _STATUS,
    ),
    "means": ("Mean by coating", _WHICH | {"samples": Shown("Samples")} | _DUST),
    "weighted": (
        "Weighted by sunlight",
        _WHICH
        | {"quantity": Shown("Quantity")}
        | _LIGHT
        | _VALUE
        | {"detection_limit": Shown("Detection limit (%)", ".2f", 100)}
        | _STATUS,
    ),
    "soiling_ratios": (
        "Soiling ratio by cell",
        _WHICH
        | {"technology": Shown("Cell"), "generic": Shown("Generic EQE")}
        | _LIGHT
        | {"soiling_ratio": Shown("Soiling ratio (%)", ".2f", 100), "soiling_ratio_u": Shown("± (%)", ".2f", 200)}
        | _STATUS,
    ),
    "efficiency_loss": (
        "Efficiency lost",
        {"cell": Shown("Cell"), "efficiency": Shown("Efficiency (%)", ".1f", 100)}
        | _LIGHT
        | {"value": Shown("Lost (points)", ".3f", 100), "u": Shown("± (points)", ".3f", 200)}
        | _STATUS,
    ),
    "predictions": (
        "Predicted Δτ",
        _WHICH
        | {"density_mg_m2": Shown("Dust (mg/m²)", "g"), "delta_tau": Shown("Δτ (points)", ".2f", 100)}
        | {"low": Shown("95 % from", ".2f", 100), "high": Shown("to", ".2f", 100)}
        | {"extrapolated": Shown("Outside the densities seen")},
    ),
    "lines": (
        "Δτ against dust",
        _WHICH
        | {"slope": Shown("Loss per 10 mg/m² (points)", ".3f", -1000)}
        | {"detection_limit": Shown("± (points)", ".3f", 1000)}
        | {"intercept": Shown("Δτ without dust (points)", ".2f", 100), "r_squared": Shown("R²", ".3f")}
        | {"points": Shown("Scans")}
        | _STATUS,
    ),
    "coatings": (
        "Coatings against bare glass",
        _WHICH
        | {"quantity": Shown("Quantity"), "reference_mean": Shown("Bare glass", ".2f")}
        | {"difference": Shown("Difference", ".2f"), "detection_limit": Shown("±", ".2f")}
        | {"weeks": Shown("Weeks"), "p_value": Shown("p", ".2g")}
        | _STATUS,
    ),
    "elements": (
        "Elements",
        {"element": Shown("Element"), "mean_share": Shown("Mean share of mass (%)", ".1f", 100)}
        | {"mean_share_u": Shown("± (%)", ".1f", 200), "points_above": Shown("Points above 5 %")},
    ),
    "spectra": (
        "Spectra",
        _WHICH | {"quantity": Shown("Quantity"), "wavelength": Shown("Wavelength (nm)", "g")} | _LIGHT | _VALUE,
    ),
}


def show_table(table: Table, name: str, frame: pd.DataFrame) -> None:
    """`name` is a key of `_TABLES`. Empty columns are left out."""
    if name == "coatings":
        optical = frame["quantity"] == "delta_tau"
        scaled = {
            key: frame[key].mask(optical, 100 * frame[key])
            for key in ("reference_mean", "difference", "detection_limit")
        }
        frame = frame.assign(**scaled, quantity=frame["quantity"].mask(optical, "Δτ (points)"))
    if "quantity" in frame:
        frame = frame.assign(quantity=frame["quantity"].replace(QUANTITIES))
    table.show_frame(frame.dropna(axis="columns", how="all"), _TABLES[name][1])


class TablesPage(QWidget):
    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        super().__init__()
        self._tables = [(name, tables[name]) for name in _TABLES if len(tables.get(name, ()))]
        self.which, self.table = choice((_TABLES[name][0] for name, _ in self._tables), self._show), Table()
        hint = label("± is a 95 % interval. Ctrl+C copies the selected rows.", "faint")
        self.top = row(label("Table"), self.which, None, hint)
        self.setLayout(column(self.top, (self.table, 1)))
        if self._tables:
            self._show()

    def _show(self) -> None:
        show_table(self.table, *self._tables[self.which.currentIndex()])
