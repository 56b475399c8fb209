"""Figures of dust on glass."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..colours import colour
from .drawing import Picture, band, date_axis, dates, label, legend, panels, picture, values
from .tables import Row

_MOST_SAMPLES = 4
_MOST_CURVES = 8
_NAMES = {
    "tau_clean": "Clean τ (%)",
    "tau_soiled": "Soiled τ (%)",
    "delta_tau": "Δτ (points)",
    "alpha_clean": "Clean α (%)",
    "alpha_soiled": "Soiled α (%)",
    "delta_alpha": "Δα (points)",
}
_WORDS = {"tau": "transmittance", "alpha": "absorptance"}
_DENSITY = "Dust density (mg/m²)"
_BARS = "Bars are 95 % intervals."


def _by(rows: Iterable[Row], key: Callable[[Row], Any]) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def _points(axes: Any, x: np.ndarray, y: np.ndarray, u: np.ndarray, at: int, **style: Any) -> Any:
    marks = {"marker": "os^Dv"[at % 5], "markersize": 4.5, "elinewidth": 1, "linewidth": 1} | style
    return axes.errorbar(x, y, 2 * np.nan_to_num(u), color=colour(at), **marks)[0]


def week_picture(weeks: Sequence[Row]) -> Picture | None:
    shown = [
        one
        for one in ((_DENSITY, "density_mg_m2", "density_u_mg_m2", 1), ("Δτ (points)", "delta_tau", "delta_tau_u", 100))
        if any(row[one[1]] is not None for row in weeks)
    ]
    if len({row["date"] for row in weeks}) < 2:
        return None
    by_sample = len({row["sample"] for row in weeks}) <= _MOST_CURVES
    figure, axes = panels(*[1.8] * len(shown))
    entries = {}
    for own, (name, key, u, scale) in zip(axes, shown, strict=True):
        for at, (sample, rows) in enumerate(_by(weeks, lambda row: row["sample" if by_sample else "coating"]).items()):
            y, spread = values(rows, key, scale), values(rows, u, scale)
            entries[sample] = _points(own, dates(rows), y, spread, at, linestyle="-" if by_sample else "")
        own.axhline(0, color=colour(7), linewidth=0.8)
        own.set_ylabel(name)
    date_axis(axes[-1])
    legend(figure, entries)
    return picture(figure, "Dust and light loss by week", f"What each sample had gathered when measured. {_BARS}")


def line_picture(weeks: Sequence[Row], lines: Sequence[Row]) -> Picture | None:
    both = [row for row in weeks if None not in (row["density_mg_m2"], row["delta_tau"])]
    if len(both) < 2:
        return None
    figure, (axes,) = panels(2.7)
    entries, fitted = {}, {line["coating"]: line for line in lines if line["slope"] is not None}
    for at, (coating, rows) in enumerate(_by(both, lambda row: row["coating"]).items()):
        x, across = values(rows, "density_mg_m2"), np.nan_to_num(values(rows, "density_u_mg_m2", 2))
        y, u = values(rows, "delta_tau", 100), values(rows, "delta_tau_u", 100)
        entries[coating] = _points(axes, x, y, u, at, xerr=across, linestyle="")
        if line := fitted.get(coating):
            ends = np.array([x.min(), x.max()])
            axes.plot(ends, 100 * (line["intercept"] + line["slope"] * ends), color=colour(at), linewidth=1)
    axes.set(xlabel=_DENSITY, ylabel="Δτ (points)")
    legend(figure, entries)
    return picture(figure, "Light loss against dust density", f"A line holds for this dust and this range. {_BARS}")


def spectrum_pictures(spectra: Sequence[Row]) -> list[Picture]:
    """The samples that were measured last: their latest scans by angle, and Δτ by date."""
    known = [row for row in spectra if row["quantity"] in _NAMES and row["value"] is not None]
    samples = _by(sorted(known, key=lambda row: -row["measurement"]), lambda row: row["sample"])
    shown = dict(sorted(list(samples.items())[:_MOST_SAMPLES]))
    which = f" These are the last {len(shown)} of {len(samples)} samples." * (len(shown) < len(samples))
    pictures = [_latest_picture(name, rows, which) for name, rows in shown.items()]
    return [*pictures, *filter(None, [_dates_picture(shown, which)])]


def _plainest(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row["polarisation"] == "unpolarised"] or list(rows)


def _angle(row: Row) -> float:
    return row["angle"] or 0


def _light(row: Row) -> str:
    if row["angle"] is None:
        return "Under the sky"
    return f"At {row['angle']:g}°" + f", {row['polarisation']}" * (row["polarisation"] != "unpolarised")


def _spectrum(axes: Any, rows: Sequence[Row], at: int) -> Any:
    rows = sorted(rows, key=lambda row: row["wavelength"])
    x, style = values(rows, "wavelength"), {"marker": "o" if len(rows) < 8 else "", "linewidth": 1.1}
    axes.set_xlabel("Wavelength (nm)")
    return band(axes, x, values(rows, "value", 100), values(rows, "u", 100), colour(at), **style)


def _latest_picture(sample: str, rows: Sequence[Row], remark: str) -> Picture:
    latest = {
        quantity: _plainest([row for row in own if row["measurement"] == own[0]["measurement"]])
        for quantity, own in _by(rows, lambda row: row["quantity"]).items()
    }
    quantities = [name for name in _NAMES if name in latest]
    if len(quantities) > 3:
        quantities = [name for name in quantities if not name.endswith("_clean")]
    lights = list(_by(sorted((row for name in quantities for row in latest[name]), key=_angle), _light))
    lights = lights[:: -(-len(lights) // _MOST_CURVES)]
    figure, axes = panels(2.0, columns=len(quantities))
    entries = {}
    for own, quantity in zip(axes, quantities, strict=True):
        curves = _by(latest[quantity], _light)
        for at, light in enumerate(lights):
            if light in curves:
                entries[light] = _spectrum(own, curves[light], at)
        own.set(ylabel=_NAMES[quantity], title=latest[quantity][0]["date"])
    if quantities[:2] == ["tau_clean", "tau_soiled"]:
        limits = [*axes[0].get_ylim(), *axes[1].get_ylim()]
        for own in axes[:2]:
            own.set_ylim(min(limits), max(limits))
    legend(figure, entries)
    caption = f"τ is transmittance, α absorptance, and Δ soiled minus clean. Bands are 95 % intervals.{remark}"
    return picture(figure, f"The latest spectra of {sample}", caption)


def _dates_picture(samples: dict[str, list[Row]], remark: str) -> Picture | None:
    deltas = {name: _plainest([row for row in own if row["quantity"] == "delta_tau"]) for name, own in samples.items()}
    deltas = {name: own for name, own in deltas.items() if len({row["date"] for row in own}) > 1}
    if not deltas:
        return None
    days = sorted({row["date"] for own in deltas.values() for row in own})[-_MOST_CURVES:]
    figure, axes = panels(2.6, columns=len(deltas), share_y=True)
    entries = {}
    for own, (name, rows) in zip(axes, deltas.items(), strict=True):
        for day, scans in _by(rows, lambda row: row["date"]).items():
            if day in days:
                curves = _by(scans, lambda row: (_angle(row), -row["measurement"], row["polarisation"]))
                entries[day] = _spectrum(own, curves[min(curves)], days.index(day))
        own.set_title(label(name))
    axes[0].set_ylabel(_NAMES["delta_tau"])
    legend(figure, dict(sorted(entries.items())))
    caption = f"The last {len(days)} dates, each at its smallest angle. Bands are 95 % intervals.{remark}"
    return picture(figure, "Light loss by wavelength", caption)


def angle_picture(weighted: Sequence[Row], symbol: str) -> Picture | None:
    """`symbol` is "tau" or "alpha"."""
    names = [name for name in _NAMES if symbol in name]
    known = [row for row in weighted if row["quantity"] in names and row["value"] is not None]
    scans = _by(known, lambda row: (row["measurement"], row["quantity"], row["sample"], row["polarisation"]))
    latest = {key[1:]: rows for key, rows in sorted(scans.items()) if len(rows) > 1}
    if not latest:
        return None
    quantities = [name for name in names if any(key[0] == name for key in latest)]
    curves = list(dict.fromkeys(key[1:] for key in latest))[-_MOST_CURVES:]
    figure, axes = panels(2.3, columns=len(quantities))
    entries = {}
    for own, quantity in zip(axes, quantities, strict=True):
        for at, curve in enumerate(curves):
            if rows := sorted(latest.get((quantity, *curve), ()), key=_angle):
                y, u = values(rows, "value", 100), values(rows, "u", 100)
                entries[", ".join(curve).removesuffix(", unpolarised")] = _points(own, values(rows, "angle"), y, u, at)
        own.set(xlabel="Angle of incidence (°)", ylabel=_NAMES[quantity])
    legend(figure, entries)
    title = f"{_WORDS[symbol].capitalize()} by angle of incidence"
    return picture(figure, title, f"Each sample's latest scan, weighted by sunlight. {_BARS}")
