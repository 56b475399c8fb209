"""Analyses a soiling station's or a plant's file, given each column's role, and parses settings that were typed."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...acquisition.readers import ReadOptions
from ...config.errors import InputError
from ..fleet import FleetResult
from ..fleet.run import Progress
from ..fleet.settings import with_constants
from ..plant import PlantSettings, analyze_plant
from ..soiling_station import StationSettings, analyze_soiling_station
from .roles import KINDS


def export_results(
    kind: str,
    path: Path,
    options: ReadOptions,
    roles: Mapping[str, str],
    on_progress: Progress | None,
    *,
    constants: Sequence[str] = (),
    **settings: Any,
) -> FleetResult:
    """`roles` gives each column's key in `KINDS[kind].roles`. `constants` are GROUP.NAME=NUMBER."""
    for key, role in KINDS[kind].roles.items():
        names = [name for name in roles if roles[name] == key]
        if names:
            settings[key] = names[0] if role.single else names
    if kind == "station":
        station = with_constants(StationSettings(**settings), constants)
        return analyze_soiling_station(path, station, options=options, on_progress=on_progress)
    plant = with_constants(PlantSettings(index=kind == "index", **settings), constants)
    return analyze_plant(path, plant, options=options, on_progress=on_progress)


def calibrations_in(texts: Sequence[str]) -> dict[dt.date, float | None]:
    """Each text is DATE or DATE=FACTOR."""
    calibrations = {}
    for text in texts:
        day, _, factor = text.partition("=")
        date = _date(day)
        calibrations[date] = _number(factor) if factor else None
    return calibrations


def intervals_in(texts: Sequence[str]) -> list[tuple[dt.date, dt.date]]:
    """Each text is FIRST/LAST."""
    intervals = []
    for text in texts:
        first, _, last = text.partition("/")
        intervals.append((_date(first), _date(last)))
    return intervals


def offsets_in(texts: Sequence[str]) -> dict[str, float]:
    """Each text is STATION=POINTS, or POINTS for all stations, which gives the key "*"."""
    offsets = {}
    for text in texts:
        station, _, points = text.rpartition("=")
        offsets[station.strip() or "*"] = _number(points)
    return offsets


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"'{text}' is no date. Write 2026-05-11, or 2026-05-11/2026-06-20 for an interval.") from None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is no number. Write it as 1.02.") from None
