"""What an operator asks of a campaign: is it running, is it healthy, is it whole?"""

import datetime as dt
import math
import os
import shutil
import time
from collections import Counter
from typing import Any

from ...config.schema import Config
from ..calibrations import calibrations
from ..history import config_periods
from ..site_time import iso_time
from ..store.campaign import Campaign
from ..store.contents import Contents
from ..store.layout import READINGS, SWEEPS
from .recorder import last_readings

_LOW_DISK_BYTES = 200_000_000
_SILENT_S = 120  # a run reports every 15 s
_DUE_SOON = dt.timedelta(days=30)


def campaign_status(directory: str | os.PathLike[str]) -> dict[str, Any]:
    """What `sundust status --json` prints. It counts only what is safely stored, and is safe during a run."""
    campaign = Campaign(directory)
    running = campaign.is_running()
    contents = campaign.contents()
    config = contents.config() if contents.of_kind("config") else None

    def when(moment: float | None) -> str | None:
        return None if moment is None else iso_time(moment, config and config.site)

    first, last = contents.span or (None, None)
    free = shutil.disk_usage(directory).free
    due = _calibrations_due(config, contents) if config else []
    problems = [f"{name} is damaged: {reason}." for name, reason in campaign.damage.items()]
    problems += [f"{subject}: {text}".removeprefix(": ") for subject, text in campaign.health.get("problems", ())]
    problems += [f"{entry['instrument']}: calibration was due on {entry['due']}." for entry in due if entry["overdue"]]
    if free < _LOW_DISK_BYTES:
        problems.append(f"Only {free / 1e6:.0f} MB of disk space is left.")
    if running and (silence := time.time() - campaign.health.get("written_at", time.time())) > _SILENT_S:
        problems.append(f"The run has stored nothing for {silence / 60:.0f} minutes.")
    runs = [event for event in contents.events if event.kind in ("start", "stop")]
    faults = Counter(event.subject for event in contents.of_kind("fault"))
    read_at = last_readings(campaign.health)
    return {
        "name": config.name if config else None,
        "simulated": campaign.simulated,
        "running": running,
        "interrupted": not running and bool(runs) and runs[-1].kind == "start",
        "problems": problems,
        "first": when(first),
        "last": when(last),
        "iv_curves": contents.sweeps,
        "readings": sum(extent.rows for key, extent in contents.tables.items() if key[0] == READINGS),
        "events": len(contents.events),
        "disk_free_bytes": free,
        "calibrations_due": due,
        "modules": [
            {"name": key[1], "iv_curves": extent.rows, "last_sweep": when(extent.last)}
            for key, extent in contents.tables.items()
            if key[0] == SWEEPS
        ],
        "instruments": [
            {"name": name, "faults": faults[name]} | health | {"last_reading": when(read_at.get(name))}
            for name, health in campaign.health.get("instruments", {}).items()
        ],
    }


def verify_campaign(directory: str | os.PathLike[str]) -> dict[str, Any]:
    """Check the journal and every file's checksum, and read every table. `damage` names what is not whole."""
    campaign = Campaign(directory)
    whole, rows = [], 0
    for part in campaign.parts():
        rows += sum(len(part.read(key).columns["time"]) for key in part.table_keys())
        whole += [f"data/{part.name}"] if part.digest else []
    return {
        "ok": not campaign.damage,
        "whole_files": [name for name in whole if name not in campaign.damage],
        "rows": rows,
        "damage": [{"file": name, "reason": reason} for name, reason in campaign.damage.items()],
    }


def _calibrations_due(config: Config, contents: Contents) -> list[dict[str, Any]]:
    today = dt.datetime.now(config.site.zone).date()
    holding = [entry for entry in calibrations(config_periods(contents), contents) if entry.until == math.inf]
    retired = {entry.subject for entry in contents.of_kind("identity")} - config.instruments.keys()
    latest = {(entry.instrument, entry.quantity, entry.channel): entry for entry in holding}
    return [
        {
            "instrument": entry.instrument,
            "quantity": entry.quantity,
            "due": entry.due,
            "overdue": entry.due < str(today),
        }
        for entry in latest.values()
        if entry.due and entry.due <= str(today + _DUE_SOON) and entry.instrument not in retired
    ]
