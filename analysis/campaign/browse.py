"""Quick looks into a campaign without analysing it: its outline, one stored table, or one day's fitted sweeps."""

import datetime as dt
import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...acquisition.site_time import start_of_day
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents, Event, Extent
from ...acquisition.store.layout import COLUMNS, SWEEPS, join, padded
from ...config.schema import Config
from . import cache
from .adjustments import Adjustments

PathLike = str | os.PathLike[str]

_OUTLINED_EVENTS = (
    *("config", "start", "stop", "clock", "identity", "replacement", "import"),
    *("calibration", "exclusion", "cleaning"),
)


@dataclass
class Outline:
    """What a campaign holds, without its readings.

    Attributes
    ----------
    simulated : bool
        Whether the data come from the simulator.
    contents : Contents
        Every table's extent, and those events of the log that decide how readings are read or drawn.
    measurement_count : int
        The number of bench measurements.
    event_count : int
        The number of all events in the log.
    """

    simulated: bool
    contents: Contents
    measurement_count: int
    event_count: int

    @property
    def has_config(self) -> bool:
        return bool(self.contents.of_kind("config"))


def outline(directory: PathLike) -> Outline:
    """A campaign's outline. It is cached, since making it reads every file."""
    campaign = Campaign(directory)
    fingerprint = campaign.fingerprint()
    cached = cache.recall(campaign.folder.cache / "outline", fingerprint, (Outline, Contents, Event, Extent))
    if isinstance(cached, Outline):
        return cached
    return keep_outline(campaign, fingerprint, campaign.contents())


def keep_outline(campaign: Campaign, fingerprint: str, contents: Contents) -> Outline:
    """Make and cache the outline. Take `fingerprint` before `contents`, or rows that came between would stay unseen."""
    events = [event for kind in _OUTLINED_EVENTS for event in contents.of_kind(kind)]
    events.sort(key=lambda event: event.id)
    result = Outline(
        simulated=campaign.simulated,
        contents=replace(contents, events=events),
        measurement_count=len(contents.of_kind("measurement")),
        event_count=len(contents.events),
    )
    cache.keep(campaign.folder.cache / "outline", fingerprint, result)
    return result


def recorded_config(directory: PathLike) -> Config | None:
    """The config that was recorded last, if there is one."""
    held = outline(directory)
    return held.contents.config() if held.has_config else None


def recorded_adjustments(directory: PathLike) -> Adjustments:
    """The configs, calibrations and exclusions that the analysis applies."""
    return Adjustments(outline(directory).contents)


def raw_rows(directory: PathLike, key: tuple[str, ...], between: tuple[float, float] | None = None) -> pd.DataFrame:
    """One table as stored, perhaps only `between` two times in seconds since 1970.

    The frame's `attrs` hold each column's unit under "units", and the files that the rows are in under "files".
    """
    tables, files = [], []
    for part in Campaign(directory).parts(between):
        if key in part.table_keys():
            tables.append(part.read(key))
            files.append(part.name)
    layout = COLUMNS[key[0]]
    if not tables:
        return pd.DataFrame(columns=list(layout))
    table = join(tables)
    frame = pd.DataFrame({name: list(values) if values.ndim == 2 else values for name, values in table.columns.items()})
    if between:
        frame = frame[frame["time"].between(*between, inclusive="left")]
    units = {name: table.unit if column.unit is None else column.unit for name, column in layout.items()}
    frame.attrs = {"files": files, "units": units}
    return frame


def day_sweeps(directory: PathLike, config: Config, module: str, day: dt.date) -> pd.DataFrame:
    """A module's sweeps of one site day, calibrated, each with its points and its whole fit."""
    from .fits import calibrated_fits  # these two import numba and pvlib
    from .sweeps import back_temperature, calibrated_irradiance

    between = (start_of_day(day, config.site), start_of_day(day + dt.timedelta(days=1), config.site))
    rows = raw_rows(directory, (SWEEPS, module), between).reset_index(drop=True)
    if rows.empty:
        return rows
    contents = outline(directory).contents
    adjustments = Adjustments(contents)
    raw = {str(name): rows[name].to_numpy() for name in rows}
    raw |= {name: padded(list(rows[name])) for name in ("voltage", "current")}
    voltage, current, fits = calibrated_fits(raw, module, config, adjustments)
    status = np.where(rows["flags"] != 0, "flagged", fits["status"].astype(str))
    status = np.where(adjustments.excluded_sweeps(raw["time"], module), "excluded", status)
    pyranometers = [key[1] for key in contents.tables if key[2:] == ("poa_global",)]
    imported = np.isnan(raw["duration"])  # only a run records how long a sweep took
    for name in ("poa_before", "poa_after"):
        rows[name] = calibrated_irradiance(raw[name], raw["time"], imported, pyranometers, adjustments)
    rows["temp_module"] = back_temperature(raw["temp_module"], raw["time"], module, {}, adjustments)
    return rows.join(fits).assign(voltage=list(voltage), current=list(current), status=status)
