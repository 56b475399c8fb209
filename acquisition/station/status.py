"""What an operator asks of a campaign: is it running and healthy (`campaign_status`), and whole (`verify_campaign`)?

Both only read, and are safe during a run. Neither imports pandas or pvlib, so that they answer quickly.
"""

import datetime as dt
import math
import os
import shutil
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...config.schema import Config, Site
from ..calibrations import calibrations
from ..history import config_periods
from ..site_time import site_datetime
from ..store.campaign import Campaign
from ..store.contents import Contents
from ..store.layout import READINGS, SWEEPS
from .health import last_readings, open_problems, silence_problems

_LOW_DISK_BYTES = 200_000_000
_DUE_SOON = dt.timedelta(days=30)


@dataclass(frozen=True)
class DueCalibration:
    """A calibration that is overdue, or due within 30 days. `due` is an ISO date."""

    instrument: str
    quantity: str
    due: str
    overdue: bool


@dataclass(frozen=True)
class ModuleStatus:
    """How many sweeps of a module are stored, and when the last one began."""

    name: str
    iv_curves: int
    last_sweep: dt.datetime


@dataclass(frozen=True)
class InstrumentStatus:
    """An instrument of the latest run.

    Attributes
    ----------
    name : str
        Its name in the config.
    faults : int
        Fault events in the whole campaign.
    last_reading : datetime or None
        When it last answered, in any run.
    values : dict of float
        Its latest good readings, by quantity.
    failures, retries : int
        Operations that the latest run gave up, and exchanges that it had to repeat.
    """

    name: str
    faults: int
    last_reading: dt.datetime | None
    values: dict[str, float]
    failures: int
    retries: int


@dataclass(frozen=True)
class CampaignStatus:
    """What a campaign holds and how healthy it is. Times are in the site's zone, or in UTC if it has no config.

    Attributes
    ----------
    name : str or None
        From the config. None without one.
    simulated, running : bool
        Whether its readings are simulated, and whether a process is writing to it.
    interrupted : bool
        Whether the last run ended without recording its stop, as in a power cut.
    problems : list of str
        Damaged files, open faults, overdue calibrations, a nearly full disk and a run that has gone silent.
    first, last : datetime or None
        The times of the oldest and the newest row.
    iv_curves, readings, events : int
        Stored rows of each kind.
    disk_free_bytes : int
        On the campaign's disk.
    calibrations_due : list of DueCalibration
    modules : list of ModuleStatus
    instruments : list of InstrumentStatus
    """

    name: str | None
    simulated: bool
    running: bool
    interrupted: bool
    problems: list[str]
    first: dt.datetime | None
    last: dt.datetime | None
    iv_curves: int
    readings: int
    events: int
    disk_free_bytes: int
    calibrations_due: list[DueCalibration]
    modules: list[ModuleStatus]
    instruments: list[InstrumentStatus]


@dataclass(frozen=True)
class DamagedFile:
    """A file, by its path within the campaign, and what is wrong with it."""

    file: str
    reason: str


@dataclass(frozen=True)
class Verification:
    """Whether nothing is damaged, which data files are whole, how many rows can be read, and the damage."""

    ok: bool
    whole_files: list[str]
    rows: int
    damage: list[DamagedFile]


def campaign_status(directory: str | os.PathLike[str]) -> CampaignStatus:
    """It counts only what is safely stored."""
    campaign = Campaign(directory)
    running = campaign.is_running()
    contents = campaign.contents()
    config = contents.config() if contents.of_kind("config") else None
    site = config.site if config else None
    span = contents.span
    free_bytes = shutil.disk_usage(directory).free
    due = _calibrations_due(config, contents) if config else []
    starts_and_stops = [event.kind for event in contents.events if event.kind in ("start", "stop")]
    return CampaignStatus(
        name=config.name if config else None,
        simulated=campaign.simulated,
        running=running,
        interrupted=not running and starts_and_stops[-1:] == ["start"],
        problems=_problems(campaign, running, due, free_bytes),
        first=site_datetime(span[0], site) if span else None,
        last=site_datetime(span[1], site) if span else None,
        iv_curves=contents.sweeps,
        readings=sum(extent.rows for key, extent in contents.tables.items() if key[0] == READINGS),
        events=len(contents.events),
        disk_free_bytes=free_bytes,
        calibrations_due=due,
        modules=[
            ModuleStatus(key[1], extent.rows, site_datetime(extent.last, site))
            for key, extent in contents.tables.items()
            if key[0] == SWEEPS
        ],
        instruments=_instruments(campaign.health, contents, site),
    )


def verify_campaign(directory: str | os.PathLike[str]) -> Verification:
    """Check the journal and every file's checksum, and read every table."""
    campaign = Campaign(directory)
    files = []
    rows = 0
    for part in campaign.parts():
        rows += sum(len(part.read(key).columns["time"]) for key in part.table_keys())
        if part.digest:  # the journal has none
            files.append(f"data/{part.name}")
    return Verification(
        ok=not campaign.damage,
        whole_files=[name for name in files if name not in campaign.damage],
        rows=rows,
        damage=[DamagedFile(name, reason) for name, reason in campaign.damage.items()],
    )


def _problems(campaign: Campaign, running: bool, due: list[DueCalibration], free_bytes: int) -> list[str]:
    problems = [f"{name} is damaged: {reason}." for name, reason in campaign.damage.items()]
    problems += open_problems(campaign.health)
    problems += [f"{entry.instrument}: calibration was due on {entry.due}." for entry in due if entry.overdue]
    if free_bytes < _LOW_DISK_BYTES:
        problems.append(f"Only {free_bytes / 1e6:.0f} MB of disk space is left.")
    if running:
        problems += silence_problems(campaign.health)
    return problems


def _instruments(report: Mapping[str, Any], contents: Contents, site: Site | None) -> list[InstrumentStatus]:
    faults = Counter(event.subject for event in contents.of_kind("fault"))
    read_at = last_readings(report)
    return [
        InstrumentStatus(
            name=name,
            faults=faults[name],
            last_reading=site_datetime(read_at[name], site) if name in read_at else None,
            values=health["values"],
            failures=health["failures"],
            retries=health["retries"],
        )
        for name, health in report.get("instruments", {}).items()
    ]


def _calibrations_due(config: Config, contents: Contents) -> list[DueCalibration]:
    """Only each input's latest calibration counts, and only while its instrument is in use."""
    today = dt.datetime.now(config.site.zone).date()
    in_force = [entry for entry in calibrations(config_periods(contents), contents) if entry.until == math.inf]
    retired = {entry.subject for entry in contents.of_kind("identity")} - config.instruments.keys()
    latest = {(entry.instrument, entry.quantity, entry.channel): entry for entry in in_force}
    return [
        DueCalibration(entry.instrument, entry.quantity, entry.due, overdue=entry.due < today.isoformat())
        for entry in latest.values()
        if entry.due and entry.due <= (today + _DUE_SOON).isoformat() and entry.instrument not in retired
    ]
