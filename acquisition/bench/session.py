"""One measurement in progress: its instruments, its operator, and the rows that it has so far."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from ...config.schema import Config
from ...instruments.driver import Driver
from ...instruments.errors import InstrumentError
from ...instruments.roles import Identity
from ..clock import Clock
from ..readers.spectra import Spectrum
from ..station.connection import connect
from ..store.campaign import Campaign
from ..store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS, Record, event
from ..store.writer import Writer
from .operator import Operator, Progress, Prompt, RowWatcher

Value = TypeVar("Value")

_BACK_OFF_S = (1, 5, 15)


class _StepStart(NamedTuple):
    """When a step was first shown, and how many of its points were done by then. It gives the step's pace."""

    step: str
    done: int
    time: float


class Session:
    """What a procedure works with. `number` is its measurement, and `earlier` are those it may borrow rows from."""

    def __init__(
        self,
        config: Config,
        writer: Writer,
        clock: Clock,
        drivers: Mapping[str, Driver[Any]],
        operator: Operator,
        number: int,
        earlier: Iterable[int],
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
        measurements = {number, *earlier}
        self._rows = {
            kind: _good_rows(campaign.bench_rows(kind), measurements) for kind in (SCAN_POINTS, WEIGHINGS, SPECTRA)
        }
        self._step_start: _StepStart | None = None

    def with_role(self, role: type) -> list[str]:
        """The names of the instruments that have this role."""
        return [name for name, driver in self.drivers.items() if isinstance(driver, role)]

    def rows(self, kind: str, **wanted: object) -> list[dict[str, Any]]:
        """This measurement's good rows so far, oldest first. They are how a resumed one knows what to skip."""
        return self.campaign_rows(kind, measurement=self.number, **wanted)

    def campaign_rows(self, kind: str, **wanted: object) -> list[dict[str, Any]]:
        """The good rows with these values, of this measurement and of earlier ones."""
        return [row for row in self._rows[kind] if all(row[name] == value for name, value in wanted.items())]

    def wipe(self, samples: list[str], request: str) -> None:
        """Ask to wipe the samples. Their next exposure starts now, even if this measurement is never finished."""
        self.stage = "wipe"
        self.ask(request, "wipe")
        now = self.clock.now()
        self._writer.append([event(now, "sample", name, exposed_from=now) for name in samples])

    def store(self, kind: str, **values: Any) -> None:
        """Store one row at the present time. One with `flags` is kept, but counts as not measured."""
        values |= {"measurement": self.number, "flags": int(values["flags"])}
        record = Record((kind,), self.clock.now(), values)
        self._writer.append([record])
        if not values["flags"]:
            self._rows[kind].append(values | {"time": record.time})
        if self._watcher:
            self._watcher.stored(record)

    def store_spectrum(
        self, instrument: str, sample: str, spectrum: Spectrum, integration_s: float = math.nan, flags: int = 0
    ) -> None:
        self.store(
            SPECTRA,
            sample=sample,
            label=spectrum.label,
            instrument=instrument,
            value_unit=spectrum.unit,
            wavelength=spectrum.wavelength.tolist(),
            value=spectrum.value.tolist(),
            angle=spectrum.angle,
            integration=integration_s,
            flags=flags,
        )

    def is_fresh(self, row: Mapping[str, Any]) -> bool:
        """Whether a calibration or a reference is recent enough to be used."""
        return 0 <= self.clock.now() - row["time"] <= 3600 * self.settings.calibration_hours

    def ask(self, text: str, action: str, **details: Any) -> None:
        """Wait until the operator has done what `text` asks. `action` and `details` are those of a Prompt."""
        self.operator.confirm(Prompt(text, action, details=details, stage=self.stage))
        self._step_start = None  # the wait is no part of the pace

    def show(self, step: str, done: int, total: int) -> None:
        """Tell the operator how far a step has come, and how long the rest will take."""
        now = self.clock.monotonic()
        if self._step_start is None or self._step_start.step != step:
            self._step_start = _StepStart(step, done, now)
        start = self._step_start
        seconds_left = None
        if done > start.done:
            seconds_left = (now - start.time) / (done - start.done) * (total - done)
        self.operator.show(Progress(step, done, total, seconds_left=seconds_left))

    def call(self, name: str, operation: Callable[[Any], Value]) -> Value:
        """Run `operation` on an instrument's driver. After a failure it reconnects, and at last asks the operator."""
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


def _good_rows(table: pd.DataFrame, measurements: set[int]) -> list[dict[Any, Any]]:
    return table[(table["flags"] == 0) & table["measurement"].isin(measurements)].to_dict("records")
