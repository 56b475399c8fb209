"""From the store to what the view draws. All of it runs off the UI thread."""

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....acquisition.station.watch import LastDay, Watcher
from ....acquisition.store.layout import EVENTS, READINGS, SWEEPS, Table
from ....config.schema import Config
from ....instruments.quantities import QUANTITIES
from ..plot import clock_seconds

_SILENT_S = 120  # a run reports every 15 s
_UNITS = {"degC": "°C", "W/m2": "W/m²", "1": ""}
LATEST, STRONGEST = "Latest sweep", "Strongest sweep"
NO_RATIOS = "None yet. It takes midday sweeps of a cleaned and a soiled module."


class Trace(NamedTuple):
    """Stored values over the site's clock. Flagged ones are NaN."""

    x: np.ndarray
    y: np.ndarray
    unit: str


class Sweep(NamedTuple):
    module: str
    time: float
    clock: float
    voltage: np.ndarray
    current: np.ndarray
    fit: Mapping[str, Any]
    remark: str


class Scene(NamedTuple):
    day: LastDay
    traces: dict[tuple[str, str], Trace]
    """By instrument and quantity. An unchanged one is the same object as before."""
    backs: dict[str, Trace]
    """Each module's temperature at its sweeps."""
    instruments: pd.DataFrame
    events: pd.DataFrame
    problems: list[str]


class Reader:
    def __init__(self, directory: Path, config: Config) -> None:
        self.directory, self.config = directory, config
        self._watcher = Watcher(directory)
        self._made: dict[object, tuple[Table | None, Any]] = {}
        self._adjustments: Any = None

    def site_times(self, times: Any) -> pd.DatetimeIndex:
        moments = pd.to_datetime(np.asarray(times, float), unit="s", utc=True)
        return moments.tz_convert(self.config.site.zone).tz_localize(None)

    def scene(self) -> Scene:
        day = self._watcher.look()
        traces, backs = {}, {}
        for key, table in day.tables.items():
            if key[0] == READINGS:
                traces[key[1:]] = self._once(key, table, self._readings)
            elif key[0] == SWEEPS:
                backs[key[1]] = self._once(key, table, self._back)
        events = self._once(EVENTS, day.tables.get((EVENTS,)), self._events)
        problems = [f"{subject}: {text}".removeprefix(": ") for subject, text in day.health.get("problems", ())]
        if day.running and (silence := time.time() - day.health.get("written_at", time.time())) > _SILENT_S:
            problems.append(f"The run has stored nothing for {silence / 60:.0f} minutes.")
        return Scene(day, traces, backs, self._instruments(day), events, problems)

    def pick(self, day: LastDay, module: str, which: str | float) -> int | None:
        """The row of LATEST, STRONGEST or the sweep nearest to a time on the site's clock."""
        if (table := day.tables.get((SWEEPS, module))) is None:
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

        if (adjustments := self._adjustments) is None:
            adjustments = self._adjustments = recorded_adjustments(self.directory)
        raw = {name: values[row : row + 1] for name, values in day.tables[SWEEPS, module].columns.items()}
        (voltage,), (current,), fits = calibrated_fits(raw, module, self.config, adjustments)
        fit: dict[Any, Any] = fits.iloc[0].to_dict()
        remark = "" if fit["status"] == "ok" else STATUS_REASONS[fit["status"]]
        if raw["flags"][0]:
            remark = "The run flagged this sweep, so the analysis leaves it out."
        clock = float(clock_seconds(self.site_times(raw["time"]))[0])
        return Sweep(module, raw["time"][0], clock, voltage, current, fit, remark)

    def _once(self, key: object, table: Table | None, make: Any) -> Any:
        if key not in self._made or self._made[key][0] is not table:
            self._made[key] = table, make(table)
        return self._made[key][1]

    def _readings(self, table: Table) -> Trace:
        columns = table.columns
        return self._trace(columns["time"], np.where(columns["flags"] == 0, columns["value"], np.nan), table.unit)

    def _back(self, table: Table) -> Trace:
        return self._trace(table.columns["time"], table.columns["temp_module"], "degC")

    def _trace(self, times: np.ndarray, values: np.ndarray, unit: str) -> Trace:
        """A line is not drawn across a time without rows."""
        x, steps = clock_seconds(self.site_times(times)), np.diff(times)
        gaps = np.flatnonzero(steps > 3 * np.median(steps)) + 1 if steps.size else np.empty(0, int)
        return Trace(np.insert(x, gaps, x[gaps]), np.insert(values, gaps, np.nan), unit)

    def _events(self, table: Table | None) -> pd.DataFrame:
        if table is None:
            return pd.DataFrame(columns=["id", "when", "kind", "what", "whole"])
        frame = pd.DataFrame(table.columns).sort_values(["time", "id"], ascending=False)
        details = [json.loads(text) for text in frame["details"]]
        undone = {one["event"] for one, kind in zip(details, frame["kind"], strict=True) if kind == "retraction"}
        texts = frame["text"].where(frame["kind"] != "config", "The settings were recorded.")
        frame["what"] = [
            ": ".join(filter(None, [subject, one.get("method"), text]))
            for subject, one, text in zip(frame["subject"], details, texts, strict=True)
        ]
        frame["whole"] = frame["kind"] + ": " + frame["what"]
        frame["when"] = self.site_times(frame["time"]).strftime("%Y-%m-%d %H:%M")
        return frame[~frame["id"].isin(undone) & ~frame["kind"].isin(["retraction", "identity"])]

    def _instruments(self, day: LastDay) -> pd.DataFrame:
        """Those with a fault come first."""
        faults, rows = dict(day.health.get("problems", ())), []
        for name in self.config.instruments:
            health = day.health.get("instruments", {}).get(name, {})
            last = health.get("last_reading")
            state = "✗ fault" if name in faults else "stopped" if not day.running else "✓ ok" if last else "waiting"
            values = [_reading(*item) for item in health.get("values", {}).items()]
            counts = f"{health.get('failures', 0)} failed operations, {health.get('retries', 0)} repeated exchanges."
            whole = f"{name}: {faults.get(name) or ', '.join(values) or 'no reading yet'}\n{counts}"
            when = last and f"{pd.Timestamp(last, unit='s', tz=self.config.site.zone):%H:%M:%S}"
            rows.append((name, state, when, faults.get(name, "".join(values[:1])), whole))
        rows.sort(key=lambda one: one[0] not in faults)
        return pd.DataFrame(rows, columns=["name", "state", "last", "detail", "whole"])


def _reading(name: str, value: float) -> str:
    """A run reports a quantity by its name, and what belongs to a module as "poly1 W"."""
    name, _, unit = (name, "", QUANTITIES[name].unit) if name in QUANTITIES else name.rpartition(" ")
    return f"{name} {value:.5g} {_UNITS.get(unit, unit)}" if name else f"{unit} {value:.5g}"


def latest_ratios(directory: Path, on_progress: Any) -> tuple[dict[str, Mapping[str, Any]], str]:
    """Each module's row for the last clear day, or else the last day with ratios, and words for that day."""
    from ....analysis.campaign.summary import station_summary

    summary = station_summary(directory, on_progress=on_progress)
    known = [row for row in summary["module_days"] if row["soiling_ratio"] is not None]
    clear = [row for row in known if row["status"] == "clear"]
    if not known:
        return {}, NO_RATIOS
    day = max(row["date"] for row in clear or known)
    words = f"{day}, the last clear day" if clear else f"{day}, not a clear day"
    return {row["module"]: row for row in known if row["date"] == day}, words
