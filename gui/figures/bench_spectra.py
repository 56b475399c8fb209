"""Figures of spectra: a quantity by wavelength, and its sunlight-weighted mean by angle of incidence.

They take rows of the tables `spectra` and `weighted` of BenchResults. The app draws the rows that the user has
chosen. The report has nobody to ask, so its figures choose the latest.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ...analysis.notation import SYMBOLS
from ...analysis.tables.bench import WAVELENGTH
from ..colours import SERIES, colour
from .bench import BARS_CAPTION
from .definition import Figure, Line, Mark, Panel, Points

Curves = Sequence[tuple[str, pd.DataFrame]]
"""Each curve's name and rows."""

_PERCENT = 100
_ANGLE_LABEL = "Angle of incidence (°)"
_BANDS_CAPTION = "Bands are 95 % intervals."
_TRANSMITTANCES = ("tau_clean", "tau_soiled", "delta_tau")
_ABSORPTANCES = ("alpha_clean", "alpha_soiled", "delta_alpha")
_FEW_POINTS = 8  # a shorter spectrum shows its points, or one of a single point would show nothing
_RANGE_MARGIN = 0.05
_MOST_SAMPLES = 4
_MOST_PANELS = 3
_MOST_CURVES = len(SERIES)
_MOST_CHOSEN_SPECTRA = 2 * len(SERIES)  # each colour once solid and once dashed
_MOST_CHOSEN_BY_ANGLE = 4


def chosen_spectra_figure(quantity: str, curves: Curves) -> Figure:
    """These spectra of one quantity, or the last of them if they are many."""
    title = "By wavelength"
    if len(curves) > _MOST_CHOSEN_SPECTRA:
        title += f", the last {_MOST_CHOSEN_SPECTRA} of {len(curves)}"
    curves = curves[-_MOST_CHOSEN_SPECTRA:]
    panel = _spectra_panel(quantity, curves, [name for name, _ in curves])
    return Figure(title, WAVELENGTH.heading, [panel], _BANDS_CAPTION)


def chosen_angles_figure(quantity: str, curves: Curves) -> Figure:
    """These weighted means of one quantity, or the last of them if they are many."""
    curves = curves[-_MOST_CHOSEN_BY_ANGLE:]
    return Figure(
        "By angle", _ANGLE_LABEL, [_angle_panel(quantity, curves, [name for name, _ in curves])], BARS_CAPTION
    )


def latest_spectra_figures(spectra: pd.DataFrame) -> list[Figure]:
    """For the samples that were measured last: a figure each of the latest scans, and one of Δτ by date."""
    if spectra.empty:
        return []
    spectra = spectra[spectra["quantity"].isin(_TRANSMITTANCES + _ABSORPTANCES)].dropna(subset=["value"])
    samples = list(spectra.sort_values("measurement", ascending=False, kind="stable")["sample"].unique())
    shown = {sample: spectra[spectra["sample"] == sample] for sample in sorted(samples[:_MOST_SAMPLES])}
    remark = f" These are the last {len(shown)} of {len(samples)} samples." if len(shown) < len(samples) else ""
    figures = [_latest_scans_figure(sample, rows, remark) for sample, rows in shown.items()]
    by_date = _delta_tau_by_date_figure(shown, remark)
    return figures if by_date is None else [*figures, by_date]


def latest_angles_figures(weighted: pd.DataFrame) -> list[Figure]:
    """Transmittance and absorptance by angle, from each sample's latest measurement at several angles."""
    if weighted.empty:
        return []
    figures = []
    for subject, quantities in (("Transmittance", _TRANSMITTANCES), ("Absorptance", _ABSORPTANCES)):
        known = weighted[weighted["quantity"].isin(quantities)].dropna(subset=["value"])
        scans: Any = known.groupby(["measurement", "quantity", "sample", "polarisation"])
        latest: dict[str, dict[str, pd.DataFrame]] = {}
        for (_, quantity, sample, polarisation), rows in scans:
            if len(rows) > 1:
                name = sample if polarisation == "unpolarised" else f"{sample}, {polarisation}"
                latest.setdefault(quantity, {})[name] = rows
        if not latest:
            continue
        names = list(dict.fromkeys(name for curves in latest.values() for name in curves))[-_MOST_CURVES:]
        measured = [quantity for quantity in quantities if quantity in latest]
        panels = [_angle_panel(quantity, list(latest[quantity].items()), names) for quantity in measured]
        caption = f"Each sample's latest scan, weighted by sunlight. {BARS_CAPTION}"
        figures.append(Figure(f"{subject} by angle of incidence", _ANGLE_LABEL, panels, caption))
    return figures


def _latest_scans_figure(sample: str, spectra: pd.DataFrame, remark: str) -> Figure:
    latest = {}
    for quantity in _TRANSMITTANCES + _ABSORPTANCES:
        rows = spectra[spectra["quantity"] == quantity]
        if len(rows):
            latest[quantity] = _preferring_unpolarised(rows[rows["measurement"] == rows["measurement"].max()])
    if len(latest) > _MOST_PANELS:
        latest = {quantity: rows for quantity, rows in latest.items() if not quantity.endswith("_clean")}
    names = [name for name, _ in _by_light(pd.concat(latest.values()))]
    names = names[:: math.ceil(len(names) / _MOST_CURVES)]
    panels = [
        _spectra_panel(quantity, _by_light(rows), names, title=f"{rows['date'].iloc[0]:%Y-%m-%d}")
        for quantity, rows in latest.items()
    ]
    if list(latest)[:2] == ["tau_clean", "tau_soiled"]:
        panels[:2] = _on_one_scale(panels[:2], pd.concat([latest["tau_clean"], latest["tau_soiled"]]))
    caption = f"τ is transmittance, α absorptance, and Δ soiled minus clean. {_BANDS_CAPTION}{remark}"
    return Figure(f"The latest spectra of {sample}", WAVELENGTH.heading, panels, caption)


def _delta_tau_by_date_figure(samples: dict[str, pd.DataFrame], remark: str) -> Figure | None:
    by_sample: dict[str, Curves] = {}
    for sample, spectra in samples.items():
        delta_tau = _preferring_unpolarised(spectra[spectra["quantity"] == "delta_tau"])
        if delta_tau["date"].nunique() > 1:
            by_sample[sample] = [(f"{day:%Y-%m-%d}", _most_upright(rows)) for day, rows in delta_tau.groupby("date")]
    if not by_sample:
        return None
    dates = sorted({date for curves in by_sample.values() for date, _ in curves})[-_MOST_CURVES:]
    panels = [_spectra_panel("delta_tau", curves, dates, title=sample) for sample, curves in by_sample.items()]
    drawn = [rows for curves in by_sample.values() for date, rows in curves if date in dates]
    panels = _on_one_scale(panels, pd.concat(drawn))
    caption = f"The last {len(dates)} dates, each at its smallest angle. {_BANDS_CAPTION}{remark}"
    return Figure("Light loss by wavelength", WAVELENGTH.heading, panels, caption)


def _on_one_scale(panels: list[Panel], rows: pd.DataFrame) -> list[Panel]:
    """The panels with one y range that holds these rows and their bands, so that they compare at a glance."""
    half_band = 2 * rows["u"].fillna(0)
    low, high = _PERCENT * (rows["value"] - half_band).min(), _PERCENT * (rows["value"] + half_band).max()
    if low == high:
        return panels
    margin = _RANGE_MARGIN * (high - low)
    return [replace(panel, y_range=(low - margin, high + margin)) for panel in panels]


def _preferring_unpolarised(rows: pd.DataFrame) -> pd.DataFrame:
    unpolarised = rows[rows["polarisation"] == "unpolarised"]
    return unpolarised if len(unpolarised) else rows


def _most_upright(rows: pd.DataFrame) -> pd.DataFrame:
    """One spectrum: the latest at the smallest angle. One under the sky counts as 0°."""
    angles = rows["angle"].fillna(0)
    rows = rows[angles == angles.min()]
    rows = rows[rows["measurement"] == rows["measurement"].max()]
    return rows[rows["polarisation"] == rows["polarisation"].min()]


def _by_light(rows: pd.DataFrame) -> Curves:
    curves = []
    groups: Any = rows.groupby(["angle", "polarisation"], dropna=False)
    for (angle, polarisation), spectrum in groups:
        name = "Under the sky" if math.isnan(angle) else f"At {angle:g}°"
        if polarisation != "unpolarised":
            name += f", {polarisation}"
        curves.append((name, spectrum))
    return curves


def _y_label(quantity: str) -> str:
    unit = "points" if quantity.startswith("delta_") else "%"
    return f"{SYMBOLS.get(quantity, quantity)} ({unit})"


def _spectra_panel(quantity: str, curves: Curves, names: list[str], title: str = "") -> Panel:
    """Only the curves in `names` are drawn, each in the colour of its place there."""
    marks: list[Mark] = []
    for name, rows in curves:
        if name not in names:
            continue
        number = names.index(name)
        rows = rows.sort_values("wavelength")
        x, y, u = rows["wavelength"], _PERCENT * rows["value"], _PERCENT * rows["u"]
        if len(rows) < _FEW_POINTS:
            marks.append(Points(name, x, y, colour(number), in_legend=False))
        marks.append(Line(name, x, y, colour(number), u=u, dashed=number >= len(SERIES)))
    return Panel(_y_label(quantity), marks, title, height=1.7)


def _angle_panel(quantity: str, curves: Curves, names: list[str]) -> Panel:
    """Only the curves in `names` are drawn, each in the colour of its place there."""
    marks: list[Mark] = []
    for name, rows in curves:
        if name not in names:
            continue
        number = names.index(name)
        rows = rows.sort_values("angle")
        x, y, u = rows["angle"], _PERCENT * rows["value"], _PERCENT * rows["u"]
        marks.append(Line(name, x, y, colour(number), in_legend=False))
        marks.append(Points(name, x, y, colour(number), u=u, shape=number))
    return Panel(_y_label(quantity), marks, height=1.7)
