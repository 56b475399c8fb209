"""Reads a running campaign's last day into the traces, sweeps and lists that the Station tab draws.

All of it runs off the UI thread.
"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....acquisition.station.health import open_problems, silence_problems
from ....acquisition.station.watch import LastDay, Watcher
from ....acquisition.store.layout import EVENTS, READINGS, SWEEPS, Table
from ....config.schema import Config
from ....instruments.quantities import QUANTITIES
from ..plot import clock_seconds

_GAP_IN_STEPS = 3  # a pause of more than this many median steps breaks a line
_UNITS = {"degC": "°C", "W/m2": "W/m²", "1": ""}
LATEST, STRONGEST = "Latest sweep", "Strongest sweep"
NO_RATIOS = "None yet. It takes midday sweeps of a cleaned and a soiled module."


class Trace(NamedTuple):
    """Stored values over the site's clock. Flagged ones are NaN."""

    x: np.ndarray
    y: np.ndarray
    unit: str


class Sweep(NamedTuple):
    """One calibrated and fitted sweep. `time` is in seconds since 1970, and `clock` is its place on a time axis."""

    module: str
    time: float
    clock: float
    voltage: np.ndarray
    current: np.ndarray
    fit: Mapping[str, Any]
    remark: str


class Ratio(NamedTuple):
    """A module's soiling ratio as a fraction, and its standard uncertainty."""

    value: float
    u: float


class Scene(NamedTuple):
    """All that the tab shows at one moment."""

    day: LastDay
    traces: dict[tuple[str, str], Trace]
    """By instrument and quantity. An unchanged one is the same object as before."""
    backs: dict[str, Trace]
    """Each module's temperature at its sweeps."""
    instruments: pd.DataFrame
    events: pd.DataFrame
    problems: list[str]


class SceneReader:
    def __init__(self, directory: Path, config: Config) -> None:
        self.directory, self.config = directory, config
        self._watcher = Watcher(directory)
        self._converted: dict[object, tuple[Table | None, Any]] = {}
        self._adjustments: Any = None

    def site_times(self, times: Any) -> pd.DatetimeIndex:
        moments = pd.to_datetime(np.asarray(times, float), unit="s", utc=True)
        return moments.tz_convert(self.config.site.zone).tz_localize(None)

    def scene(self) -> Scene:
        day = self._watcher.look()
        traces, backs = {}, {}
        for key, table in day.tables.items():
            if key[0] == READINGS:
                traces[key[1:]] = self._convert_once(key, table, self._readings)
            elif key[0] == SWEEPS:
                backs[key[1]] = self._convert_once(key, table, self._back_temperature)
        events = self._convert_once(EVENTS, day.tables.get((EVENTS,)), self._events)
        problems = open_problems(day.health)
        if day.running:
            problems += silence_problems(day.health)
        return Scene(day, traces, backs, self._instruments(day), events, problems)

    def pick(self, day: LastDay, module: str, which: str | float) -> int | None:
        """The row of LATEST, STRONGEST or the sweep nearest to a time on the site's clock."""
        table = day.tables.get((SWEEPS, module))
        if table is None:
            return None
        columns = table.columns
        if which == STRONGEST:
            return int(np.nan_to_num(columns["voltage"] * columns["current"]).max(axis=1).argmax())
        if isinstance(which, str):
            return len(columns["time"]) - 1
        return int(np.abs(clock_seconds(self.site_times(columns["time"])) - which).argmin())

    def forget_calibrations(self) -> None:
        self._adjustments = None

    def sweep(self, day: LastDay, module: str, row: int) -> Sweep:
        """Calibrated and fitted as the analysis does it."""
        from ....analysis.campaign.browse import recorded_adjustments
        from ....analysis.campaign.fits import calibrated_fits
        from ....analysis.iv import STATUS_REASONS

        adjustments = self._adjustments  # the UI thread may reset the attribute at any time
        if adjustments is None:
            adjustments = self._adjustments = recorded_adjustments(self.directory)
        raw = {name: values[row : row + 1] for name, values in day.tables[SWEEPS, module].columns.items()}
        (voltage,), (current,), fits = calibrated_fits(raw, module, self.config, adjustments)
        fit: dict[Any, Any] = fits.iloc[0].to_dict()
        remark = "" if fit["status"] == "ok" else STATUS_REASONS[fit["status"]]
        if raw["flags"][0]:
            remark = "The run flagged this sweep, so the analysis leaves it out."
        clock = float(clock_seconds(self.site_times(raw["time"]))[0])
        return Sweep(module, raw["time"][0], clock, voltage, current, fit, remark)

    def _convert_once(self, key: object, table: Table | None, convert: Callable[[Any], Any]) -> Any:
        """The watcher hands out the same Table until it gains rows, so the last conversion can stand."""
        if key not in self._converted or self._converted[key][0] is not table:
            self._converted[key] = table, convert(table)
        return self._converted[key][1]

    def _readings(self, table: Table) -> Trace:
        columns = table.columns
        return self._trace(columns["time"], np.where(columns["flags"] == 0, columns["value"], np.nan), table.unit)

    def _back_temperature(self, table: Table) -> Trace:
        return self._trace(table.columns["time"], table.columns["temp_module"], "degC")

    def _trace(self, times: np.ndarray, values: np.ndarray, unit: str) -> Trace:
        """A line is not drawn across a time without rows."""
        x, steps = clock_seconds(self.site_times(times)), np.diff(times)
        gaps = np.flatnonzero(steps > _GAP_IN_STEPS * np.median(steps)) + 1 if steps.size else np.empty(0, int)
        return Trace(np.insert(x, gaps, x[gaps]), np.insert(values, gaps, np.nan), unit)

    def _events(self, table: Table | None) -> pd.DataFrame:
        if table is None:
            return pd.DataFrame(columns=["id", "when", "kind", "what", "whole"])
        frame = pd.DataFrame(table.columns).sort_values(["time", "id"], ascending=False)
        details = [json.loads(text) for text in frame["details"]]
        undone = {entry["event"] for entry, kind in zip(details, frame["kind"], strict=True) if kind == "retraction"}
        texts = frame["text"].where(frame["kind"] != "config", "The settings were recorded.")
        frame["what"] = [
            ": ".join(filter(None, [subject, entry.get("method"), text]))
            for subject, entry, text in zip(frame["subject"], details, texts, strict=True)
        ]
        frame["whole"] = frame["kind"] + ": " + frame["what"]
        frame["when"] = self.site_times(frame["time"]).strftime("%Y-%m-%d %H:%M")
        return frame[~frame["id"].isin(undone) & ~frame["kind"].isin(["retraction", "identity"])]

    def _instruments(self, day: LastDay) -> pd.DataFrame:
        """Those with a fault come first."""
        faults = dict(day.health.get("problems", ()))
        rows = []
        for name in sorted(self.config.instruments, key=lambda name: name not in faults):
            health = day.health.get("instruments", {}).get(name, {})
            last_reading = health.get("last_reading")
            values = [_latest_value(quantity, value) for quantity, value in health.get("values", {}).items()]
            detail = values[0] if values else ""
            if name in faults:
                state, detail = "✗ fault", faults[name]
            elif not day.running:
                state = "stopped"
            else:
                state = "✓ ok" if last_reading else "waiting"
            counts = f"{health.get('failures', 0)} failed operations, {health.get('retries', 0)} repeated exchanges."
            whole = f"{name}: {faults.get(name) or ', '.join(values) or 'no reading yet'}\n{counts}"
            when = f"{self.site_times([last_reading])[0]:%H:%M:%S}" if last_reading else None
            rows.append((name, state, when, detail, whole))
        return pd.DataFrame(rows, columns=["name", "state", "last", "detail", "whole"])


def _latest_value(name: str, value: float) -> str:
    """A run reports a quantity by its name, a module's value with its unit as "poly1 W", and a count by a bare name."""
    if name in QUANTITIES:
        subject, unit = name, QUANTITIES[name].unit
    elif " " in name:
        subject, unit = name.rsplit(" ", 1)
    else:
        return f"{name} {value:.5g}"
    return f"{subject} {value:.5g} {_UNITS.get(unit, unit)}"


def latest_ratios(directory: Path, on_progress: Callable[[float], None]) -> tuple[dict[str, Ratio], str]:
    """Each module's soiling ratio on the last clear day, or else the last day with ratios, and words for that day."""
    from ....analysis.campaign.summary import campaign_summary

    module_days = campaign_summary(directory, on_progress=on_progress).module_days
    known = module_days.dropna(subset="soiling_ratio") if len(module_days) else module_days
    if known.empty:
        return {}, NO_RATIOS
    clear = known[known["status"] == "clear"]
    if len(clear):
        day, remark = clear["date"].max(), "the last clear day"
    else:
        day, remark = known["date"].max(), "not a clear day"
    rows = known[known["date"] == day].to_dict("records")
    ratios = {row["module"]: Ratio(row["soiling_ratio"], row["soiling_ratio_u"]) for row in rows}
    return ratios, f"{day:%Y-%m-%d}, {remark}"
