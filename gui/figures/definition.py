"""What a figure is made of. On a time axis, `x` holds dates or site clock times without a zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Line:
    """NaN leaves a gap. `u`, a standard uncertainty, gives a 95 % band."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    u: ArrayLike | None = None
    dashed: bool = False
    in_legend: bool = True


@dataclass(frozen=True)
class Points:
    """`u` gives 95 % error bars. `shape` counts through the markers, so that colour is not all that differs."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    u: ArrayLike | None = None
    shape: int = 0
    small: bool = False
    in_legend: bool = True
    large: bool = False
    x_u: ArrayLike | None = None
    """The standard uncertainty of `x`, for level error bars."""


@dataclass(frozen=True)
class Bars:
    """`width` is in the unit of `x`, or in days on a time axis."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    width: float = 1.0
    in_legend: bool = True


@dataclass(frozen=True)
class Moments:
    """Upright lines, such as the dates of cleanings."""

    name: str
    x: ArrayLike
    colour: str
    in_legend: bool = True


Mark = Line | Points | Bars | Moments


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Labels carry their units, as "Power (W)". `height` is relative: about inches in the report."""

    y_label: str
    marks: Sequence[Mark]
    title: str = ""
    y_range: tuple[float, float] | None = None
    height: float = 2.6


@dataclass(frozen=True)
class Figure:
    """Panels above one another, which share their x axis."""

    title: str
    x_label: str
    panels: Sequence[Panel]
    caption: str = ""
    time_axis: bool = False
    x_range: tuple[float, float] | None = None
    x_ticks: Mapping[float, str] | None = None
    """Labels by their place, where x counts categories. Empty for no ticks at all."""
    side_by_side: bool = False
    """Whether the panels stand in a row instead."""
