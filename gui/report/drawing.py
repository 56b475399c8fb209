"""Draws the definition of a figure as an SVG picture for the report.

It uses matplotlib without pyplot, so that any thread can draw.
"""

import base64
import contextlib
import io
import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import matplotlib.dates
import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..figures import definition

_INK = "#30353c"
_WIDTH_INCHES = 9
_LONGEST_LABEL = 36
_LEGEND_AND_TICKS_INCHES = 0.7
_LEGEND_ROW_LETTERS = 120
_LEGEND_KEY_LETTERS = 9  # the width of an entry's symbol and padding
_MANY_MOMENTS = 25  # more upright lines would hide the data, so only their tops are drawn
_FOOT_OF_SHORT_MOMENTS = 0.94  # as a fraction of the panel's height
_FEWEST_DAYS_IN_VIEW = 8  # with fewer, the ticks would be hours
_MOST_DAYS_TICKED_BY_DAY = 125
# Beyond these counts a mark is rasterised, which keeps the file small.
_MOST_VECTOR_MARKERS = 400
_MOST_VECTOR_BAND_POINTS = 1000
_RASTER_DPI = 170
_MARKERS = "osvD"
_STYLE = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "svg.hashsalt": "sundust",
    "font.size": 9.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#8a8f98",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.xmargin": 0.02,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are global


class Picture(NamedTuple):
    """A drawn figure, as the page's template takes it."""

    title: str
    caption: str
    svg_base64: str
    kind: str = "picture"


@contextlib.contextmanager
def report_style() -> Iterator[None]:
    """Puts the report's style in force. Other threads that draw wait until it ends."""
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw(defined: definition.Figure | None) -> Picture | None:
    """A figure's definition as a picture, or None for None. Call it within `report_style`."""
    if defined is None:
        return None
    figure, all_axes = _layout(defined)
    legend_entries = {}
    for axes, panel in zip(all_axes, defined.panels, strict=True):
        for mark in panel.marks:
            artist = _draw_mark(axes, mark, defined.time_axis)
            if mark.in_legend:
                legend_entries[mark.name] = artist
        axes.set(title=_printable(panel.title), ylabel=panel.y_label)
        if panel.y_range:
            axes.set_ylim(panel.y_range)
        if defined.x_ticks is not None:
            axes.set_xticks(list(defined.x_ticks), list(defined.x_ticks.values()))
        if defined.x_range:
            axes.set_xlim(defined.x_range)
    if defined.time_axis:
        _tick_dates(all_axes[-1])
    all_axes[-1].set_xlabel(defined.x_label)
    if legend_entries:
        _add_legend(figure, legend_entries)
    figure.align_ylabels()
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", dpi=_RASTER_DPI, metadata={"Date": None, "Creator": None, "Type": None})
    return Picture(defined.title, defined.caption, base64.b64encode(svg.getvalue()).decode())


def _layout(defined: definition.Figure) -> tuple[Figure, list[Any]]:
    """An empty figure, and the axes of each panel. Those above one another share their x axis."""
    heights, columns = [panel.height for panel in defined.panels], 1
    if defined.side_by_side:
        heights, columns = heights[:1], len(heights)
    figure = Figure(figsize=(_WIDTH_INCHES, sum(heights) + _LEGEND_AND_TICKS_INCHES), layout="constrained")
    grid = figure.subplots(len(heights), columns, sharex="col", squeeze=False, height_ratios=heights)
    return figure, list(grid.flat)


def _draw_mark(axes: Any, mark: definition.Mark, time_axis: bool) -> Any:
    """Returns what stands for the mark in a legend."""
    x = np.asarray(mark.x, "datetime64[s]" if time_axis else float)
    if isinstance(mark, definition.Moments):
        foot = _FOOT_OF_SHORT_MOMENTS if len(x) > _MANY_MOMENTS else 0
        transform = axes.get_xaxis_transform()
        return axes.vlines(x, foot, 1, transform=transform, color=mark.colour, linewidth=0.9, linestyle="--")
    y = np.asarray(mark.y, float)
    if isinstance(mark, definition.Bars):
        drawn = np.isfinite(y) & (y != 0)
        width = np.timedelta64(round(mark.width * 86400), "s") if time_axis else mark.width
        axes.bar(x[drawn], y[drawn], width, color=mark.colour, edgecolor=mark.colour, linewidth=0.6)
        return Patch(color=mark.colour)
    if isinstance(mark, definition.Points):
        return _draw_points(axes, mark, x, y)
    if mark.u is not None:
        margin = 2 * np.asarray(mark.u, float)
        rasterized = len(x) > _MOST_VECTOR_BAND_POINTS
        axes.fill_between(x, y - margin, y + margin, color=mark.colour, alpha=0.18, linewidth=0, rasterized=rasterized)
    return axes.plot(x, y, color=mark.colour, linestyle="--" if mark.dashed else "-")[0]


def _draw_points(axes: Any, mark: definition.Points, x: np.ndarray, y: np.ndarray) -> Any:
    for direction, u in (("yerr", mark.u), ("xerr", mark.x_u)):
        if u is not None:
            margin = 2 * np.nan_to_num(np.asarray(u, float))
            axes.errorbar(x, y, fmt="none", ecolor=mark.colour, lw=0.9, **{direction: margin})
    size = 5
    if mark.small:
        size = 3
    elif mark.large:
        size = 9
    (points,) = axes.plot(
        x,
        y,
        linestyle="",
        color=mark.colour,
        marker=_MARKERS[mark.shape % len(_MARKERS)],
        markersize=size,
        markeredgewidth=0,
        rasterized=len(x) > _MOST_VECTOR_MARKERS,
    )
    return points


def _printable(name: str) -> str:
    """XML can't hold control characters, and a long name would squeeze the plot."""
    shown = "".join(letter if letter.isprintable() else " " for letter in name)
    if len(shown) <= _LONGEST_LABEL:
        return shown
    half = _LONGEST_LABEL // 2
    return f"{shown[:half]}…{shown[1 - half :]}"


def _add_legend(figure: Figure, entries: Mapping[str, Any]) -> None:
    """Above the panels, in as few rows as fit, all about equally long."""
    names = [_printable(name) for name in entries]
    widths = [len(name) + _LEGEND_KEY_LETTERS for name in names]
    rows = 1
    if sum(widths) > _LEGEND_ROW_LETTERS:
        rows = math.ceil(len(names) / (_LEGEND_ROW_LETTERS // max(widths)))
    # The names are set afterwards, as matplotlib drops a label that starts with an underscore.
    placeholders = ["-"] * len(names)
    columns = math.ceil(len(names) / rows)
    legend = figure.legend(list(entries.values()), placeholders, loc="outside upper left", ncols=columns)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def _tick_dates(axes: Any) -> None:
    first, last = axes.get_xlim()  # in days
    if last - first < _FEWEST_DAYS_IN_VIEW:
        middle = (first + last) / 2
        axes.set_xlim(middle - _FEWEST_DAYS_IN_VIEW / 2, middle + _FEWEST_DAYS_IN_VIEW / 2)
    axes.xaxis.set_major_locator(matplotlib.dates.AutoDateLocator(minticks=4, maxticks=12))
    layout = "%b\n%Y" if last - first > _MOST_DAYS_TICKED_BY_DAY else "%d %b\n%Y"
    axes.xaxis.set_major_formatter(matplotlib.dates.DateFormatter(layout))
