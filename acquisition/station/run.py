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

from ...config.errors import ConfigError, InputError, Setting
from ...config.schema import Config
from ...instruments.links.link import WIRE_LOG
from ...instruments.wiring import by_bus, will_be_simulated, wire
from ..clock import RealClock
from ..settings import refuse_other_kind
from ..site_time import parse_time
from ..store.folder import StoreError
from ..store.writer import Writer, refuse_mixing
from .health import problem_text
from .recorder import RunEvent
from .station import Station
from .stopping import stop_requests

_LOG_BYTES, _LOG_BACKUPS = 5_000_000, 5
_STORE_RETRY_S = 0.5


class Progress(NamedTuple):
    """How far a run has come. Read its fields by name: later releases may add some.

    Attributes
    ----------
    time : float
        On the run's clock, in seconds since 1970.
    share_done : float or None
        From 0 to 1. None for a run without an end.
    sweeps : int
        Stored by this run.
    problems : list of str
        The faults that are still open.
    """

    time: float
    share_done: float | None
    sweeps: int
    problems: list[str]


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
    """Acquire sweeps and readings into a campaign, or resume it.

    The call returns at `until`, on `sundust stop`, or once `stop_requested` returns true. However it ends, every load
    that can be reached is left at open circuit.

    Parameters
    ----------
    config : Config
        The station's instruments, modules and schedule.
    directory : path-like
        The campaign's folder. It is made if need be.
    simulate : bool, default False
        Use simulators for the instruments.
    start : str, optional
        Only with `simulate` and `until`: the ISO time at which the clock begins. It then runs as fast as it can. A
        campaign that already reaches further goes on from its last reading.
    until : str, optional
        The ISO time at which to stop. Times are in the site's zone unless they state an offset.
    fault_rate : float, default 0
        Only with `simulate`: the share of replies that go wrong, from 0 to 1.
    wire_log : bool, default False
        Log every byte to ``logs/wire.log`` in the campaign.
    stop_requested : callable, optional
        Asked a few times a second whether to stop.
    on_progress : callable, optional
        Called a few times a second with a `Progress`, like the one that is returned.
    on_event : callable, optional
        Gets each event, with its `time`, `kind`, `subject` and `text`, on the thread where it happens.

    Returns
    -------
    Progress
        `time` [seconds since 1970], `share_done` [fraction], the count of `sweeps` that this run stored, and the
        `problems` that are still open.

    Raises
    ------
    StoreError
        If another process is writing to the campaign, if real and simulated readings would mix, or if rows could not
        be written by the time a stop was requested.

    Notes
    -----
    A failing instrument does not end the run: it becomes a fault event, and is connected again. While the disk is
    full, rows wait in memory.

    Examples
    --------
    >>> from sundust.acquisition.station import run_station
    >>> from sundust.acquisition.store import Campaign
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("two-module"))
    >>> end = run_station(config, "run", simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:01")
    >>> end.sweeps, end.problems
    (2, [])
    >>> Campaign("run").modules()
    ['clean', 'soiled']
    """
    if not isinstance(config, Config):
        raise InputError(f"The config is a {type(config).__name__}, not a Config. Read a file with load_config.")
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
            ports = {address: instruments[0].make_port() for address, instruments in by_bus(wired).items()}
            station = Station(config, writer, RealClock(), ports, end)
        recorder, clock = station.recorder, station.context.clock
        began = clock.now()

        def progress() -> Progress:
            share = min((clock.now() - began) / (end - began), 1.0) if began < end < math.inf else None
            problems = [problem_text(subject, text) for (subject, _), text in recorder.problems().items()]
            return Progress(clock.now(), share, recorder.sweeps, problems)

        recorder.on_event = on_event
        station.run(stop_requested, lambda: on_progress(progress()))
        while recorder.unsaved and not stop_requested():  # the disk is full: wait for room
            on_progress(progress())
            time.sleep(_STORE_RETRY_S)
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
    """The run's start, which is None in real time, and its end, in seconds since 1970."""
    if not simulate and (start or fault_rate):
        raise InputError(
            f"Only a simulated run can have a start time or faults. Add {Setting('simulate')}, or leave them out."
        )
    if start and not until:
        raise InputError(f"A clock that runs as fast as it can needs an end. Add {Setting('until')}.")
    begin = parse_time(start, config.site) if start else None
    end = parse_time(until, config.site) if until else math.inf
    if end <= (time.time() if begin is None else begin):
        raise InputError(
            f"{Setting('until', until)} is not after {start or 'now'} ({config.site.timezone}). Give a later time."
        )
    return begin, end


@contextlib.contextmanager
def _logging_to(folder: Path, wire_log: bool) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a full disk must not stop the run
            folder.mkdir(exist_ok=True)
        logs = [(logging.getLogger("sundust.station"), "station.log", logging.INFO)]
        if wire_log:
            logs.append((WIRE_LOG, "wire.log", logging.DEBUG))
        for logger, name, level in logs:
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
