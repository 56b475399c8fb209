"""Figures in one style, without pyplot, so that any thread can draw them."""

import base64
import contextlib
import io
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib.dates
import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..figures import definition
from .tables import Row

INK = "#30353c"
_WIDTH_INCHES = 9
_LONGEST_LABEL = 36
_MANY_MOMENTS = 25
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
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are global


class Picture(NamedTuple):
    title: str
    caption: str
    svg_base64: str
    kind: str = "picture"


@contextlib.contextmanager
def report_style() -> Iterator[None]:
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw(defined: definition.Figure | None) -> Picture | None:
    """A figure's definition as a picture. Call it within `report_style`."""
    if defined is None:
        return None
    if defined.side_by_side:
        figure, all_axes = panels(defined.panels[0].height, columns=len(defined.panels))
    else:
        figure, all_axes = panels(*(panel.height for panel in defined.panels))
    entries = {}
    for axes, panel in zip(all_axes, defined.panels, strict=True):
        for mark in panel.marks:
            artist = _draw_mark(axes, mark, defined.time_axis)
            if mark.in_legend:
                entries[mark.name] = artist
        axes.set(title=label(panel.title), ylabel=panel.y_label)
        if panel.y_range:
            axes.set_ylim(panel.y_range)
        if defined.x_ticks is not None:
            axes.set_xticks(list(defined.x_ticks), list(defined.x_ticks.values()))
        if defined.x_range:
            axes.set_xlim(defined.x_range)
    if defined.time_axis:
        date_axis(all_axes[-1])
    all_axes[-1].set_xlabel(defined.x_label)
    legend(figure, entries)
    return picture(figure, defined.title, defined.caption)


def _draw_mark(axes: Any, mark: definition.Mark, time_axis: bool) -> Any:
    x = np.asarray(mark.x, "datetime64[s]" if time_axis else float)
    if isinstance(mark, definition.Moments):
        foot = 0.94 if len(x) > _MANY_MOMENTS else 0  # so many whole lines would hide the data
        across = axes.get_xaxis_transform()
        return axes.vlines(x, foot, 1, transform=across, color=mark.colour, linewidth=0.9, linestyle="--")
    y = np.asarray(mark.y, float)
    if isinstance(mark, definition.Bars):
        drawn = np.isfinite(y) & (y != 0)
        width = np.timedelta64(round(mark.width * 86400), "s") if time_axis else mark.width
        axes.bar(x[drawn], y[drawn], width, color=mark.colour, edgecolor=mark.colour, linewidth=0.6)
        return Patch(color=mark.colour)
    if isinstance(mark, definition.Points):
        if mark.u is not None:
            axes.errorbar(x, y, 2 * np.nan_to_num(np.asarray(mark.u, float)), fmt="none", ecolor=mark.colour, lw=0.9)
        if mark.x_u is not None:
            across = 2 * np.nan_to_num(np.asarray(mark.x_u, float))
            axes.errorbar(x, y, xerr=across, fmt="none", ecolor=mark.colour, lw=0.9)
        marker = _MARKERS[mark.shape % len(_MARKERS)]
        size = 3 if mark.small else 5
        if mark.large:
            size = 9
        return dots(axes, x, y, mark.colour, marker=marker, markersize=size)
    style = "--" if mark.dashed else "-"
    if mark.u is None:
        return axes.plot(x, y, color=mark.colour, linestyle=style)[0]
    return band(axes, x, y, np.asarray(mark.u, float), mark.colour, linestyle=style)


def panels(*heights: float, columns: int = 1, share_y: bool = False) -> tuple[Figure, list[Any]]:
    """Rows of these heights in inches, which share their x axis."""
    figure = Figure(figsize=(_WIDTH_INCHES, sum(heights) + 0.7), layout="constrained")
    grid = figure.subplots(
        len(heights), columns, sharex="col", sharey="row" if share_y else False, squeeze=False, height_ratios=heights
    )
    return figure, list(grid.flat)


def picture(figure: Figure, title: str, caption: str) -> Picture:
    figure.align_ylabels()
    figure.savefig(svg := io.BytesIO(), format="svg", dpi=170, metadata=dict.fromkeys(("Date", "Creator", "Type")))
    return Picture(title, caption, base64.b64encode(svg.getvalue()).decode())


def label(name: str) -> str:
    """XML can't hold control characters, and a long name would squeeze the plot."""
    shown = "".join(letter if letter.isprintable() else " " for letter in name)
    half = _LONGEST_LABEL // 2
    return shown if len(shown) <= _LONGEST_LABEL else f"{shown[:half]}…{shown[1 - half :]}"


def legend(figure: Figure, entries: Mapping[str, Any]) -> None:
    if entries:
        names = [label(name) for name in entries]
        fits = sum(len(name) + 9 for name in names) <= 120
        columns = len(names) if fits else 120 // (max(map(len, names)) + 9)
        columns = -(-len(names) // -(-len(names) // columns))  # rows of even length
        # Set afterwards, as matplotlib drops a label that starts with an underscore.
        made = figure.legend(list(entries.values()), ["-"] * len(names), loc="outside upper left", ncols=columns)
        for shown, name in zip(made.get_texts(), names, strict=True):
            shown.set_text(name)


def values(rows: Sequence[Row], key: str, scale: float = 1) -> np.ndarray:
    return scale * np.array([row.get(key) for row in rows], float)


def dates(rows: Sequence[Row], key: str = "date") -> np.ndarray:
    return np.array([row[key][:10] for row in rows], "datetime64[D]")


def date_axis(axes: Any) -> None:
    first, last = axes.get_xlim()
    if last - first < 8:  # or the ticks would be hours
        axes.set_xlim((first + last) / 2 - 4, (first + last) / 2 + 4)
    locator = matplotlib.dates.AutoDateLocator(minticks=4, maxticks=12)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.DateFormatter("%b\n%Y" if last - first > 125 else "%d %b\n%Y"))
    axes.set_xlabel("Date")


def band(axes: Any, x: np.ndarray, y: np.ndarray, u: np.ndarray, colour: str, **style: Any) -> Any:
    """A line within two standard uncertainties."""
    axes.fill_between(x, y - 2 * u, y + 2 * u, color=colour, alpha=0.18, linewidth=0, rasterized=len(x) > 1000)
    return axes.plot(x, y, color=colour, **style)[0]


def dots(axes: Any, x: np.ndarray, y: np.ndarray, colour: str, **style: Any) -> Any:
    style = {"marker": "o", "markersize": 3, "markeredgewidth": 0} | style
    return axes.plot(x, y, linestyle="", color=colour, rasterized=len(x) > 400, **style)[0]
