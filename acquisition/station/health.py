"""The health report that a run stores with its rows, and what a reader concludes from it.

The report is a JSON object in the journal: `written_at`, `instruments` (an `InstrumentHealth` for each),
`read_by_earlier_runs` (times, by instrument) and `problems` (pairs of subject and text).
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

HEARTBEAT_S = 15
"""A run stores its report at least this often."""
_LONGEST_SILENCE_S = 120


@dataclass
class InstrumentHealth:
    """How one instrument has fared in the current run. `last_reading` is in seconds since 1970."""

    last_reading: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    failures: int = 0
    """Operations that were given up."""
    retries: int = 0
    """Exchanges that had to be repeated."""


def last_readings(report: Mapping[str, Any]) -> dict[str, float]:
    """When each instrument was last read, by the run that made this report or by an earlier one."""
    read_at = dict(report.get("read_by_earlier_runs", {}))
    for name, health in report.get("instruments", {}).items():
        if health["last_reading"] is not None:
            read_at[name] = health["last_reading"]
    return read_at


def problem_text(subject: str, text: str) -> str:
    """A problem of the run itself, such as a full disk, has no subject."""
    return f"{subject}: {text}" if subject else text


def open_problems(report: Mapping[str, Any]) -> list[str]:
    """The faults that had not ended when the report was stored."""
    return [problem_text(subject, text) for subject, text in report.get("problems", ())]


def silence_problems(report: Mapping[str, Any]) -> list[str]:
    """For a run that is going: one sentence if its report is overdue, else none."""
    now = time.time()
    silence_s = now - report.get("written_at", now)
    if silence_s > _LONGEST_SILENCE_S:
        return [f"The run has stored nothing for {silence_s / 60:.0f} minutes."]
    return []
