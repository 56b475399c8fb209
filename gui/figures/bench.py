"""Figures of dust on glass: density and Δτ by week, and Δτ against density."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...analysis.optics import LossLine
from ...analysis.tables.bench import DELTA_TAU, DUST, RAIN
from ...analysis.tables.definition import Column
from .. import colours
from .definition import Bars, Figure, Line, Mark, Panel, Points

DENSITY_LABEL = "Dust density (mg/m²)"
BARS_CAPTION = "Bars are 95 % intervals."

_MOST_SAMPLES = 8  # as many as there are colours
_POINTS_ON_LINE = 30
_MOST_NAMED_SAMPLES = 16


def densities_figure(densities: pd.DataFrame) -> Figure:
    """The dust density of each weighed sample, in the order of the table."""
    densities = densities.reset_index(drop=True)
    marks: list[Mark] = []
    for number, (coating, samples) in enumerate(densities.groupby("coating", sort=False, dropna=False)):
        name = coating if isinstance(coating, str) else "Samples"
        density, u = samples["density_mg_m2"], samples["density_u_mg_m2"]
        marks.append(Points(name, samples.index + 1, density, colours.colour(number), u=u, shape=number, large=True))
    panels, x_range = [Panel(DENSITY_LABEL, marks)], (0.5, len(densities) + 0.5)
    if len(densities) > _MOST_NAMED_SAMPLES:
        return Figure("Dust density", "Sample, in the order of the table", panels, x_range=x_range)
    names = {float(place): str(name) for place, name in enumerate(densities["sample"], 1)}
    return Figure("Dust density", "Sample", panels, x_range=x_range, x_ticks=names)


def weeks_figure(weeks: pd.DataFrame) -> Figure | None:
    """A panel each for density, Δτ and rain, as far as they were measured. Many samples are grouped by coating."""
    weeks = weeks.dropna(subset=["date"])
    panels = []
    for column, title, y_label in (
        (DUST, "Dust density", DENSITY_LABEL),
        (DELTA_TAU, "Δτ, weighted by sunlight", DELTA_TAU.heading),
    ):
        if weeks[column.key].notna().any():
            panels.append(Panel(y_label, _weekly_marks(weeks, column), title, height=1.8))
    if not panels:
        return None
    rain = weeks.groupby("date")[RAIN.key].max().dropna()
    if len(rain):
        bars = Bars("Rain", rain.index, rain, colours.RAIN, in_legend=False)
        panels.append(Panel(RAIN.heading, [bars], "Rain during the exposure", height=1.2))
    caption = f"What each sample had gathered when measured. {BARS_CAPTION}"
    return Figure("Dust and light loss by week", "Date", panels, caption, time_axis=True)


def _weekly_marks(weeks: pd.DataFrame, column: Column) -> list[Mark]:
    by_sample = weeks["sample"].nunique() <= _MOST_SAMPLES
    marks: list[Mark] = []
    for number, (name, rows) in enumerate(weeks.groupby("sample" if by_sample else "coating", sort=False)):
        rows = rows.dropna(subset=[column.key])
        if rows.empty:
            continue
        colour = colours.colour(number)
        y, u = column.scale * rows[column.key], column.scale * rows[str(column.u)]
        if by_sample:
            marks.append(Line(str(name), rows["date"], y, colour, dashed=True, in_legend=False))
        marks.append(Points(str(name), rows["date"], y, colour, u=u, shape=number))
    return marks


def loss_line_figure(weeks: pd.DataFrame, lines: Mapping[str, LossLine]) -> Figure | None:
    """Each week's Δτ against its density, with the fitted line of each coating in `lines`."""
    paired = weeks.dropna(subset=[DUST.key, DELTA_TAU.key])
    if paired.empty:
        return None
    scale = DELTA_TAU.scale
    marks: list[Mark] = []
    for number, (name, rows) in enumerate(paired.groupby("coating", sort=False)):
        coating, density, colour = str(name), rows[DUST.key], colours.colour(number)
        if coating in lines:
            grid = np.linspace(density.min(), density.max(), _POINTS_ON_LINE)
            predicted = lines[coating].predict(grid)
            # A band is drawn at twice `u`, and this one must end where Student's interval does.
            u = (predicted["high"] - predicted["delta_tau"]) / 2
            marks.append(Line(f"{coating}, fitted", grid, scale * predicted["delta_tau"], colour, u=scale * u))
        y, u = scale * rows["delta_tau"], scale * rows["delta_tau_u"]
        marks.append(Points(coating, density, y, colour, u=u, shape=number, x_u=rows["density_u_mg_m2"]))
    caption = (
        f"A line holds for this dust and this range. {BARS_CAPTION} "
        "The band about a line is where a new sample would fall."
    )
    return Figure("Light loss against dust density", DENSITY_LABEL, [Panel(DELTA_TAU.heading, marks)], caption)
