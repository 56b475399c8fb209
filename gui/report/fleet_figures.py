"""Figures over many arrays or stations, and of the performance ratio."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..colours import colour
from .drawing import INK, Picture, date_axis, dates, dots, legend, panels, picture, values
from .series import draw_rain
from .tables import Row

_BOXES = "A box holds the middle half, and its line is the median."


def range_picture(days: Sequence[Row], weather: Sequence[Row], noun: str) -> Picture | None:
    if not days:
        return None
    rainy = any(day.get("rain") for day in weather)
    figure, axes = panels(2.6, *[0.8] * rainy)
    low, median, high = (values(days, key, 100) for key in ("lowest", "median", "highest"))
    entries = {
        "Median": axes[0].plot(dates(days), median, color=colour(0))[0],
        "Lowest to highest": axes[0].fill_between(dates(days), low, high, color=colour(0), alpha=0.18, linewidth=0),
    }
    axes[0].set_ylabel("Soiling ratio (%)")
    if rainy:
        draw_rain(axes[1], weather)
    date_axis(axes[-1])
    legend(figure, entries)
    return picture(figure, f"Soiling ratio over all {noun}s", "100 % is clean.")


def box_picture(series: Sequence[Row], noun: str) -> Picture | None:
    if not (answered := [one for one in series if one["trust"] != "none"]):
        return None
    shown = {
        "Loss (%)": 100 - values(answered, "mean_soiling_ratio", 100),
        "Soiling rate (%/day)": values(answered, "soiling_rate"),
        "Degradation (%/year)": values(answered, "degradation"),
    }
    shown = {name: own[np.isfinite(own)] for name, own in shown.items() if np.isfinite(own).any()}
    figure, axes = panels(2.2, columns=len(shown))
    for own, (name, known) in zip(axes, shown.items(), strict=True):
        aside = np.random.default_rng(0).uniform(-0.17, 0.17, len(known))
        dots(own, 1 + aside, known, colour(0), alpha=0.6, markersize=3 if len(known) > 60 else 6)
        _boxes(own, [known], [1], 0.5, fliers=False)
        own.set(ylabel=name, xticks=[])
    return picture(figure, f"How the {noun}s differ", f"A dot is one {noun}. {_BOXES}")


def performance_picture(series: Sequence[Row]) -> Picture:
    seasons: dict[tuple[int, str], list[Row]] = {}
    for one in series:
        for row in one["performance"]["seasons"]:
            quarter = (12 * int(row["start"][:4]) + int(row["start"][5:7])) // 3  # arrays may start on different days
            seasons.setdefault((quarter, row["season"]), []).append(row)
    ordered = [seasons[key] for key in sorted(seasons)]
    figure, (axes,) = panels(2.3)
    places, caption = np.arange(len(ordered)), "The corrected PR has the seasons' temperatures taken out."
    if len(series) == 1:
        rows, entries = [own[0] for own in ordered], {}
        for at, (name, key) in enumerate((("Corrected PR", "pr_corrected"), ("PR", "pr"))):
            entries[name] = axes.plot(places, values(rows, key, 100), marker="os"[at], color=colour(at))[0]
        legend(figure, entries)
    else:
        ratios = [values(own, "pr_corrected", 100) for own in ordered]
        _boxes(axes, [own[np.isfinite(own)] for own in ratios], places, 0.5, fliers=True)
        caption += f" {_BOXES}"
    step = -(-len(ordered) // 12)
    axes.set_xticks(places[::step], [f"{own[0]['season']}\n{own[0]['start'][:4]}" for own in ordered[::step]])
    relative = ", relative" * series[0]["performance"]["relative"]
    axes.set(xlabel="Season, and the year of its start", xlim=(-0.5, len(ordered) - 0.5))
    axes.set_ylabel(f"{'PR' if len(series) == 1 else 'Corrected PR'}{relative} (%)")
    return picture(figure, "Performance ratio by season", caption)


def _boxes(axes: Any, samples: list[np.ndarray], places: Any, width: float, *, fliers: bool) -> None:
    line = {"color": INK}
    axes.boxplot(
        samples,
        positions=places,
        widths=width,
        showfliers=fliers,
        boxprops=line,
        whiskerprops=line,
        capprops=line,
        medianprops={"color": colour(1), "linewidth": 2},
        flierprops={"markersize": 3, "markeredgecolor": colour(7)},
    )
    axes.grid(False, axis="x")
