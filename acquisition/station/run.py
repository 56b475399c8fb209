"""Running a station on real instruments, or on simulated ones in real or racing time."""

import contextlib
import logging
import logging.handlers
import math
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...config.errors import ConfigError, InputError
from ...config.schema import Config
from ...instruments.links.link import WIRE_LOG
from ...instruments.wiring import by_bus, will_be_simulated, wire
from ..clock import RealClock
from ..settings import refuse_other_kind
from ..site_time import parse_time
from ..store.folder import StoreError
from ..store.writer import Writer, refuse_mixing
from .recorder import RunEvent
from .station import Station
from .stopping import stop_requests

_LOG_BYTES, _LOG_BACKUPS = 5_000_000, 5


class Progress(NamedTuple):
    """How far a run has come. Read its fields by name: later releases may add some."""

    time: float
    """On the run's clock, in seconds since 1970."""
    share_done: float | None
    """None for a run without an end."""
    sweeps: int
    """Stored by this run."""
    problems: list[str]
    """The faults that are still open."""


def run_station(
    config: Config,
    directory: str | os.PathLike[str],
    *,
    simulate: bool = False,
    start: str | None = None,
    until: str | None = None,
    fault_rate: float = 0.0,
    wire_log: bool = False,
    stop_requested: Callable[[], bool] = lambda: False,
    on_progress: Callable[[Progress], None] = lambda _: None,
    on_event: Callable[[RunEvent], None] = lambda _: None,
) -> Progress:
    """Acquire into a campaign, or resume it, until `until`, `sundust stop`, or `stop_requested` returns true.

    Times are ISO text in the site's zone. With `simulate` the instruments are simulators, with a share `fault_rate`
    of their replies faulty; with `start` too, the clock begins there and runs as fast as it can.

    `on_progress` is called a few times a second, with what is also returned at the end: `time` in seconds since 1970,
    `share_done`, `sweeps` and `problems`. `on_event` gets each event, with its `time`, `kind`, `subject` and `text`,
    on the thread where it happens.
    """
    wired = wire(config)
    if not wired:
        raise ConfigError("instruments: the config has none. Add an [instruments] table; `sundust init` shows how.")
    begin, end = _period(config, simulate, start, until, fault_rate)
    with (
        stop_requests(directory, stop_requested) as stop_requested,
        Writer(directory) as writer,
        _logging_to(writer.folder.logs, wire_log),
        contextlib.ExitStack() as stack,
    ):
        refuse_other_kind(config, writer.contents)
        refuse_mixing(writer, will_be_simulated(config, simulate))
        if simulate:
            from .simulated import simulated_station  # the world is slow to import

            station = stack.enter_context(simulated_station(config, writer, begin, end, fault_rate))
        else:
            ports = {address: first.make_port() for address, (first, *_) in by_bus(wired).items()}
            station = Station(config, writer, RealClock(), ports, end)
        recorder, clock = station.recorder, station.shift.clock
        began = clock.now()

        def progress() -> Progress:
            share = min((clock.now() - began) / (end - began), 1.0) if began < end < math.inf else None
            problems = [f"{subject}: {text}".removeprefix(": ") for (subject, _), text in recorder.problems().items()]
            return Progress(clock.now(), share, recorder.sweeps, problems)

        recorder.on_event = on_event
        station.run(stop_requested, lambda: on_progress(progress()))
        while recorder.unsaved and not stop_requested():
            on_progress(progress())
            time.sleep(0.5)
            recorder.store(final=True)
        if recorder.unsaved:
            raise StoreError(
                f"The last {recorder.unsaved} rows could not be written to {directory} and are lost. "
                "All earlier rows are safe. Free some space before the next run."
            )
        return progress()


def _period(
    config: Config, simulate: bool, start: str | None, until: str | None, fault_rate: float
) -> tuple[float | None, float]:
    if not simulate and (start or fault_rate):
        raise InputError("Only a simulated run can have a start time or faults. Add --simulate, or leave them out.")
    if start and not until:
        raise InputError("A clock that runs as fast as it can needs an end. Add --until.")
    begin = parse_time(start, config.site) if start else None
    end = parse_time(until, config.site) if until else math.inf
    if end <= (time.time() if begin is None else begin):
        raise InputError(f"--until {until} is not after {start or 'now'} ({config.site.timezone}). Give a later time.")
    return begin, end


@contextlib.contextmanager
def _logging_to(folder: Path, wire_log: bool) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a full disk must not stop the run
            folder.mkdir(exist_ok=True)
        logs = [(logging.getLogger("sundust.station"), "station.log", logging.INFO)]
        for logger, name, level in logs + [(WIRE_LOG, "wire.log", logging.DEBUG)] * wire_log:
            handler = _QuietRotatingLog(folder / name, "a", _LOG_BYTES, _LOG_BACKUPS, "utf-8", delay=True)
            formatter = logging.Formatter("%(asctime)sZ %(levelname)s %(message)s")
            formatter.converter = time.gmtime
            handler.setFormatter(formatter)
            stack.callback(handler.close_quietly)
            stack.callback(logger.removeHandler, handler)
            stack.callback(logger.setLevel, logger.level)
            logger.addHandler(handler)
            logger.setLevel(level)
        yield


class _QuietRotatingLog(logging.handlers.RotatingFileHandler):
    """A log that can't be written is no reason for a traceback: the events hold what matters."""

    def handleError(self, record: logging.LogRecord) -> None:
        pass

    def close_quietly(self) -> None:
        with contextlib.suppress(OSError):
            self.close()
