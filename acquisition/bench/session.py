"""One measurement in progress: its instruments, its operator, and the rows that it has so far."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import pandas as pd

from ...config.schema import Config
from ...instruments.driver import Driver
from ...instruments.errors import InstrumentError
from ...instruments.roles import Identity
from ..clock import Clock
from ..station.connection import connect
from ..store.campaign import Campaign
from ..store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS, Record, event
from ..store.writer import Writer
from .operator import Operator, Progress, Prompt, RowWatcher
from .samples import unfinished

Value = TypeVar("Value")

_BACK_OFF_S = (1, 5, 15)


class Session:
    def __init__(
        self,
        config: Config,
        writer: Writer,
        clock: Clock,
        drivers: Mapping[str, Driver[Any]],
        operator: Operator,
        number: int,
        watcher: RowWatcher | None,
    ) -> None:
        self.settings = config.bench
        self.clock = clock
        self.operator = operator
        self.drivers = drivers
        self.number = number
        self.stage = ""
        self._writer = writer
        self._watcher = watcher
        self._online: set[str] = set()
        self._identities = {entry.subject: Identity(**entry.details) for entry in writer.contents.of_kind("identity")}
        campaign = Campaign(writer.folder.path)
        # The analysis leaves out what was undone or never finished, so no calibration may be borrowed from that.
        begun, waiting = writer.contents.of_kind("measurement"), unfinished(writer.contents)
        counted = {number, *(entry.id for entry in begun if entry not in waiting)}
        self._rows = {kind: _good(campaign.bench_rows(kind), counted) for kind in (SCAN_POINTS, WEIGHINGS, SPECTRA)}
        self._pace: tuple[str, int, float] = ("", 0, 0.0)

    def with_role(self, role: type) -> list[str]:
        return [name for name, driver in self.drivers.items() if isinstance(driver, role)]

    def rows(self, kind: str, **wanted: object) -> list[dict[str, Any]]:
        """This measurement's good rows so far, oldest first. They are how a resumed one knows what to skip."""
        return self.campaign_rows(kind, measurement=self.number, **wanted)

    def campaign_rows(self, kind: str, **wanted: object) -> list[dict[str, Any]]:
        return [row for row in self._rows[kind] if all(row[name] == value for name, value in wanted.items())]

    def wipe(self, samples: list[str], request: str) -> None:
        """Their next exposure starts now, even if this measurement is never finished."""
        self.stage = "wipe"
        self.ask(request, "wipe")
        now = self.clock.now()
        self._writer.append([event(now, "sample", name, exposed_from=now) for name in samples])

    def store(self, kind: str, **values: Any) -> None:
        values |= {"measurement": self.number, "flags": int(values["flags"])}
        self._writer.append([record := Record((kind,), self.clock.now(), values)])
        if not values["flags"]:
            self._rows[kind].append(values | {"time": record.time})
        if self._watcher:
            self._watcher.stored(record)

    def is_fresh(self, row: Mapping[str, Any]) -> bool:
        return 0 <= self.clock.now() - row["time"] <= 3600 * self.settings.calibration_hours

    def ask(self, text: str, action: str, **details: Any) -> None:
        self.operator.confirm(Prompt(text, action, details=details, stage=self.stage))
        self._pace = ("", 0, 0.0)

    def show(self, step: str, done: int, total: int) -> None:
        now = self.clock.monotonic()
        if self._pace[0] != step:
            self._pace = (step, done, now)
        _, first, began = self._pace
        left = (now - began) / (done - first) * (total - done) if done > first else None
        self.operator.show(Progress(step, done, total, seconds_left=left))

    def call(self, name: str, operation: Callable[[Any], Value]) -> Value:
        """Reconnects after a failure. If that doesn't help, the operator is asked to."""
        driver, waits = self.drivers[name], list(_BACK_OFF_S)
        while True:
            try:
                if name not in self._online:
                    self._note_identity(name, connect(driver))
                    self._online.add(name)
                driver.link.port.open()
                return operation(driver)
            except InstrumentError as error:
                self._online.discard(name)
                driver.link.port.close()
                if len(waits) == len(_BACK_OFF_S):
                    self._writer.append([event(self.clock.now(), "fault", name, str(error), topic="link")])
                if waits:
                    self.clock.sleep(waits.pop(0))
                else:
                    self.ask(f"{name}: {error}. Check it, and go on to try again.", "fix")

    def _note_identity(self, name: str, identity: Identity) -> None:
        if identity.simulated:
            self._writer.mark(simulated=True)
        if identity != self._identities.get(name):
            self._identities[name] = identity
            self._writer.append([event(self.clock.now(), "identity", name, str(identity), **identity._asdict())])


def _good(table: pd.DataFrame, measurements: set[int]) -> list[dict[Any, Any]]:
    return table[(table["flags"] == 0) & table["measurement"].isin(measurements)].to_dict("records")
