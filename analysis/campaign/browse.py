"""Quick looks into a campaign, for people who click through it."""

import datetime as dt
import json
import os
from typing import TYPE_CHECKING, Any

from ...acquisition.site_time import start_of_day
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents, Event, Extent
from ...acquisition.store.layout import COLUMNS, SWEEPS, join, padded
from ...config.loading import parse_config
from ...config.schema import Config
from . import cache

if TYPE_CHECKING:
    import pandas as pd

    from .adjustments import Adjustments

PathLike = str | os.PathLike[str]

_HISTORY = ("config", "start", "stop", "clock", "identity", "replacement", "import")


def outline(directory: PathLike) -> dict[str, Any]:
    """The config's text, every table's extent, and the log. Cached, since finding them reads every file."""
    campaign = Campaign(directory)
    if kept := cache.recall(campaign.folder.cache / "outline", fingerprint := campaign.fingerprint()):
        return json.loads(kept)
    return keep_outline(campaign, fingerprint, campaign.contents())


def keep_outline(campaign: Campaign, fingerprint: str, contents: Contents) -> dict[str, Any]:
    """The fingerprint must be the earlier of the two, or rows that came between them would stay unseen."""
    found = {
        "simulated": campaign.simulated,
        "config": next((entry.text for entry in reversed(contents.of_kind("config"))), None),
        "tables": [{"key": key, **extent._asdict()} for key, extent in contents.tables.items()],
        "cleanings": [{"time": entry.time, **entry.details} for entry in contents.of_kind("cleaning")],
        "adjustments": contents.of_kind("calibration") + contents.of_kind("exclusion"),
        "history": {
            "events": [entry for kind in _HISTORY for entry in contents.of_kind(kind)],
            "spans": contents.spans,
            "module_spans": contents.module_spans,
            "imported_in": list(contents.imported_in.items()),
        },
        "measurements": len(contents.of_kind("measurement")),
        "events": len(contents.events),
    }
    cache.keep(campaign.folder.cache / "outline", fingerprint, content := json.dumps(found).encode())
    return json.loads(content)


def recorded_config(directory: PathLike) -> Config | None:
    text = outline(directory)["config"]
    return parse_config(text) if text else None


def recorded_adjustments(directory: PathLike) -> "Adjustments":
    """Those that the analysis applies, without reading every file again."""
    from .adjustments import Adjustments

    found = outline(directory)
    history = found["history"]
    events = [Event(*entry) for entry in history["events"] + found["adjustments"]]
    contents = Contents(
        tables={tuple(one["key"]): Extent(*(one[name] for name in Extent._fields)) for one in found["tables"]},
        events=sorted(events, key=lambda entry: entry.id),
        spans=history["spans"],
        module_spans=history["module_spans"],
        imported_in=dict(history["imported_in"]),
    )
    return Adjustments(contents)


def raw_rows(directory: PathLike, key: tuple[str, ...], between: tuple[float, float] | None = None) -> "pd.DataFrame":
    """One table as stored. `attrs` has each column's unit, and the files that the rows are in."""
    import pandas as pd

    tables, files = [], []
    for part in Campaign(directory).parts(between):
        if key in part.table_keys():
            tables.append(part.read(key))
            files.append(part.name)
    if not tables:
        return pd.DataFrame(columns=list(COLUMNS[key[0]]))
    table = join(tables)
    frame = pd.DataFrame({name: list(values) if values.ndim == 2 else values for name, values in table.columns.items()})
    frame = frame[frame["time"].between(*between, inclusive="left")] if between else frame
    frame.attrs = {
        "files": files,
        "units": {name: table.unit if c.unit is None else c.unit for name, c in COLUMNS[key[0]].items()},
    }
    return frame


def day_sweeps(directory: PathLike, config: Config, module: str, day: dt.date) -> "pd.DataFrame":
    """A module's sweeps of one site day, calibrated, each with its points and its whole fit."""
    import numpy as np

    from .fits import calibrated_fits
    from .sweeps import back_temperature, calibrated_irradiance

    between = (start_of_day(day, config.site), start_of_day(day + dt.timedelta(days=1), config.site))
    rows = raw_rows(directory, (SWEEPS, module), between).reset_index(drop=True)
    if rows.empty:
        return rows
    adjustments = recorded_adjustments(directory)
    raw = {str(name): rows[name].to_numpy() for name in rows}
    raw |= {name: padded(list(rows[name])) for name in ("voltage", "current")}
    voltage, current, fits = calibrated_fits(raw, module, config, adjustments)
    status = np.where(rows["flags"] != 0, "flagged", fits["status"].astype(str))
    status = np.where(adjustments.excluded_sweeps(raw["time"], module), "excluded", status)
    pyranometers = [one["key"][1] for one in outline(directory)["tables"] if one["key"][2:] == ["poa_global"]]
    imported = np.isnan(raw["duration"])  # a run times its sweeps
    for name in ("poa_before", "poa_after"):
        rows[name] = calibrated_irradiance(raw[name], raw["time"], imported, pyranometers, adjustments)
    rows["temp_module"] = back_temperature(raw["temp_module"], raw["time"], module, {}, adjustments)
    return rows.join(fits).assign(voltage=list(voltage), current=list(current), status=status)
