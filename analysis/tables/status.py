"""The tables about a station's operation: its instruments' health, the check before a run, and the log."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from ...acquisition.logbook import details_in_site_time
from ...acquisition.site_time import site_datetime
from ...acquisition.station.commissioning import InstrumentCheck
from ...acquisition.station.status import CampaignStatus
from ...acquisition.store.contents import Event
from ...config.schema import Site
from .definition import Column, Table, TableDefinition

INSTRUMENT_HEALTH = TableDefinition(
    "instrument_health",
    "Instruments (retries and failures are of the latest run, faults of the whole campaign)",
    [
        Column("name", "Name"),
        Column("state", "State"),
        Column("last", "Last read"),
        Column("retries", "Retries", layout=".0f"),
        Column("failures", "Failures", layout=".0f"),
        Column("faults", "Faults", layout=".0f"),
        Column("detail", "Reading or fault"),
    ],
)
SERIAL_PORTS = TableDefinition(
    "ports",
    "Serial ports on this PC",
    [Column("device", "Port"), Column("description", "Description"), Column("serial_number", "USB serial number")],
)
INSTRUMENT_CHECKS = TableDefinition(
    "instrument_checks",
    "Instruments",
    [
        Column("name", "Name"),
        Column("result", "Result"),
        Column("identity", "Identity"),
        Column("readings", "Readings"),
    ],
)
LOG_ENTRIES = TableDefinition(
    "entries",
    "",
    [
        Column("id", "Number", layout=".0f"),
        Column("time", "Time"),
        Column("kind", "Kind"),
        Column("subject", "Of"),
        Column("details", "Details"),
    ],
)
RECENT_EVENTS = TableDefinition(
    "recent_events", "Events", [Column("when", "Site time"), Column("kind", "Kind"), Column("what", "What")]
)
DEFINITIONS = (INSTRUMENT_HEALTH, SERIAL_PORTS, INSTRUMENT_CHECKS, LOG_ENTRIES, RECENT_EVENTS)

_SHOWN_DETAILS = ("method", "quantity", "gain", "offset", "channel", "due", "until")


def clock_text(moment: dt.datetime | None) -> str:
    """A time as the site's clock shows it."""
    return "never" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}"


def instrument_health_table(status: CampaignStatus) -> Table:
    rows = [
        {
            "name": instrument.name,
            "last": clock_text(instrument.last_reading),
            "retries": instrument.retries,
            "failures": instrument.failures,
            "faults": instrument.faults,
            "detail": ", ".join(f"{name} {value:.5g}" for name, value in instrument.values.items()),
        }
        for instrument in status.instruments
    ]
    return INSTRUMENT_HEALTH.fill(pd.DataFrame(rows))


def serial_port_table(ports: Sequence[tuple[str, ...]]) -> Table:
    """`ports` are as `serial_ports` lists them."""
    return SERIAL_PORTS.fill(pd.DataFrame(ports, columns=[column.key for column in SERIAL_PORTS.columns]))


def readings_text(check: InstrumentCheck) -> str:
    return ", ".join(f"{reading.quantity} {reading.value:.5g} {reading.unit}" for reading in check.readings)


def instrument_check_table(checks: Sequence[InstrumentCheck], *, simulated: bool) -> Table:
    rows = [
        {
            "name": check.name,
            "result": check.failure or "ok",
            "identity": check.identity or "",
            "readings": readings_text(check),
        }
        for check in checks
    ]
    return INSTRUMENT_CHECKS.fill(pd.DataFrame(rows), title="Simulated instruments" if simulated else None)


def log_table(entries: Sequence[Event], site: Site | None) -> Table:
    rows = [
        {
            "id": entry.id,
            "time": f"{site_datetime(entry.time, site):%Y-%m-%d %H:%M}",
            "kind": entry.kind,
            "subject": entry.subject,
            "details": _details_text(entry, site),
        }
        for entry in entries
    ]
    return LOG_ENTRIES.fill(pd.DataFrame(rows))


def _details_text(entry: Event, site: Site | None) -> str:
    details = details_in_site_time(entry, site)
    remarks = [f"{key} {value}" for key, value in details.items() if value and key in _SHOWN_DETAILS]
    if entry.text:
        remarks.append(entry.text)
    return ", ".join(remarks)
