"""The irradiance series of a campaign, each from the pyranometer of its time."""

import functools
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ...acquisition.history import Period
from ...acquisition.pyranometers import named_among, site_pyranometers
from ...config.errors import suggest
from ..irradiance import fill_gaps
from .channels import Channels, extended, of_quantity


def irradiance_series(channels: Channels, periods: Sequence[Period], notes: list[str]) -> dict[str, pd.Series]:
    """The site's "poa_global" and "poa_rear", and those that groups name, as "poa_global:NAME" and "poa_rear:NAME"."""
    front, rear = of_quantity(channels, "poa_global"), of_quantity(channels, "poa_rear")
    irradiance = {}
    pieces = [_filled(front, names, period, notes) for period, names in site_sources(periods, list(front)) if names]
    if pieces:
        irradiance["poa_global"] = pd.concat(pieces)
    if rear:
        irradiance["poa_rear"] = functools.reduce(extended, rear.values())
    # A pyranometer that is turned to the rear still calls its reading poa_global.
    available = {"poa_global": front, "poa_rear": front | rear}
    for period in periods:
        for group in period.config.groups.values():
            for quantity, name in (("poa_global", group.pyranometer), ("poa_rear", group.rear_pyranometer)):
                matches = named_among(name, list(available[quantity]))
                if matches:
                    series = [available[quantity][match] for match in matches]
                    irradiance[f"{quantity}:{name}"] = functools.reduce(extended, series)
    notes += _unknown_names(periods[-1], available)
    return irradiance


def site_sources(periods: Sequence[Period], available: Sequence[str]) -> list[tuple[Period, list[str]]]:
    """The site's pyranometer and its backups, with the time for which they stayed the same."""
    sources: list[tuple[Period, list[str]]] = []
    for period in periods:
        names = site_pyranometers(period.config, available)
        if sources and sources[-1][1] == names:
            sources[-1] = (sources[-1][0]._replace(until=period.until), names)
        else:
            sources.append((period, names))
    return sources


def _filled(front: Mapping[str, pd.Series], names: list[str], period: Period, notes: list[str]) -> pd.Series:
    """The first of `names` within the period, with its gaps filled from the others."""

    def rows_in_period(series: pd.Series) -> int:
        return int(period.covers(series.index).sum())

    with_readings = [name for name in names if len(front[name])]
    main, *backups = with_readings or names
    series = front[main]
    for name in backups:
        if not rows_in_period(front[name]):
            continue
        filled, ratio = fill_gaps(series, front[name])
        added = rows_in_period(filled) - rows_in_period(series)
        if added:
            notes.append(
                f"{added} missing rows of {main} were filled from {name} × {ratio:.4f}, their ratio on clear days."
            )
        else:
            filled = extended(series, front[name])
            if rows_in_period(filled) > rows_in_period(series):
                notes.append(
                    f"Irradiance comes from {name} where {main} has none. They shared no clear day to compare on."
                )
        series = filled
    return series[period.covers(series.index)]


def _unknown_names(latest: Period, available: Mapping[str, Mapping[str, pd.Series]]) -> Iterator[str]:
    """A note for each pyranometer that the config names but that has no readings."""
    named = [("site.pyranometer", latest.config.site.pyranometer, "poa_global")]
    for name, group in latest.config.groups.items():
        named.append((f"groups.{name}.pyranometer", group.pyranometer, "poa_global"))
        named.append((f"groups.{name}.rear_pyranometer", group.rear_pyranometer, "poa_rear"))
    for key, name, quantity in named:
        if name and not named_among(name, list(available[quantity])):
            fix = suggest(name, available[quantity]) if available[quantity] else "Record or import its readings."
            yield f"{key} names '{name}', but no instrument or imported column of that name gives irradiance. {fix}"
