"""The tables of what a campaign's results rest on: the entries of its logbook, and its settings."""

from typing import Any

import pandas as pd
from pydantic import BaseModel

from ...acquisition.site_time import iso_time
from ...acquisition.store.contents import Contents
from ...config.schema import Site
from .definition import Column, Table, TableDefinition, as_text

_LATEST_TIME_S = 1e11  # an exclusion may end in the year 9999, which a time zone can push out of range
_TIME, _TEXT = Column("time", "Time"), Column("text", "Text")

LOG_ENTRIES = TableDefinition(
    "log_entries",
    "Exclusions, calibrations, replacements and notes",
    [_TIME, Column("until", "Until"), Column("kind", "Kind"), Column("subject", "Of"), _TEXT],
)
LOGGED_CLEANINGS = TableDefinition(
    "logged_cleanings", "Logged cleanings", [_TIME, Column("method", "Method"), Column("subject", "Modules"), _TEXT]
)
SETTINGS = TableDefinition(
    "settings", "Settings", [Column("name", "Setting"), Column("value", "Value"), Column("meaning", "Meaning")]
)

DEFINITIONS = (LOG_ENTRIES, LOGGED_CLEANINGS, SETTINGS)


def logbook_tables(contents: Contents, site: Site) -> tuple[Table, Table]:
    """What users logged, oldest first and on the site's clock: all but the cleanings, and the cleanings."""
    entries = _events(contents, site, "exclusion", "calibration", "replacement", "note")
    return LOG_ENTRIES.fill(entries), LOGGED_CLEANINGS.fill(_events(contents, site, "cleaning"))


def settings_table(title: str, section: BaseModel) -> Table:
    """Each key of one table of the config, with its value and its meaning."""
    fields = type(section).model_fields
    rows = [
        {"name": name, "value": _setting_as_text(value), "meaning": fields[name].description}
        for name, value in section.model_dump(mode="json").items()
    ]
    return SETTINGS.fill(pd.DataFrame(rows), title=title)


def _events(contents: Contents, site: Site, *kinds: str) -> pd.DataFrame:
    rows = []
    for event in sorted(event for kind in kinds for event in contents.of_kind(kind)):
        times = {"time": _to_the_minute(event.time, site), "until": _to_the_minute(event.details.get("until"), site)}
        rows.append(event._asdict() | event.details | times)
    return pd.DataFrame(rows)


def _to_the_minute(time: float | None, site: Site) -> str:
    if time is None or abs(time) >= _LATEST_TIME_S:
        return ""
    return iso_time(time, site)[:16].replace("T", " ")


def _setting_as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_setting_as_text(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(_setting_as_text(item) for item in value)
    return "" if value is None else as_text(value)
