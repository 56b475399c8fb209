"""Start or resume a bench measurement: check the request, record it, connect the instruments and run its procedure."""

import contextlib
import os
import time
from collections.abc import Iterator, Sequence
from typing import Any

from ...config.errors import ConfigError, InputError, Setting, quoted
from ...config.schema import Config
from ...instruments.wiring import will_be_simulated, wire
from ..clock import RealClock
from ..logbook import as_list
from ..settings import record_config
from ..site_time import parse_time
from ..store.campaign import Campaign
from ..store.contents import Event
from ..store.folder import StoreError
from ..store.layout import event
from ..store.writer import Writer, refuse_mixing
from .operator import Operator, RowWatcher
from .options import option_values
from .procedure import Procedure
from .procedures import find_procedure
from .samples import find_sample, finished, samples_in, unfinished
from .session import Session


def measure(
    config: Config,
    directory: str | os.PathLike[str],
    procedure: str,
    samples: str | Sequence[str],
    operator: Operator,
    *,
    state: str = "soiled",
    mount: str = "front",
    angles: Sequence[float] = (),
    blanks: int = 2,
    simulate: bool = False,
    at: str | None = None,
    **options: Any,
) -> int:
    """Guide the operator through a bench procedure, and store each reading as it is taken.

    Parameters
    ----------
    config : Config
        The bench's instruments and its [bench] settings.
    directory : path-like
        The campaign, which holds the samples.
    procedure : str
        "glass", "scan", "fibre", "field" or "cloth".
    samples : str or sequence of str
        Names given to `describe_sample`. Only "cloth" takes several.
    operator : Operator
        Whoever does what the procedure asks.
    state : {"soiled", "clean"}
        The sample's state, for "scan" and "fibre".
    mount : {"front", "centre"}
        For "scan" and "glass": the sphere's front port gives τ, and its centre mount τ + ρ.
    angles : sequence of float
        Angles of incidence, 0 to 85 [°]. By default the config's.
    blanks : int
        For "cloth": how many unused cloths go along, 0 to 20.
    simulate : bool
        Whether to use simulators, on a clock that runs as fast as it can.
    at : str, optional
        With `simulate`: when that clock begins, as ISO text in site time.
    **options
        Any other option that the procedure declares.

    Returns
    -------
    int
        The measurement's number.

    Raises
    ------
    Aborted
        If the operator stops. `resume` goes on from there.
    """
    definition = find_procedure(procedure)
    samples = as_list(samples)
    _check_sample_count(definition, samples)
    given = {"state": state, "mount": mount, "angles": angles, "blanks": blanks} | options
    values = option_values(definition.options, given, config.bench)
    _check_instruments(config, definition)
    contents = Campaign(directory).contents()
    described = [find_sample(contents, name, needs_area=definition.needs_area)._asdict() for name in samples]
    details = {"procedure": procedure, "samples": described} | values
    with Writer(directory) as writer:
        now = _begin(config, writer, simulate, at)
        number = writer.append([event(now, "measurement", ", ".join(samples), procedure, **details)])
        measurement = Event(now, number, "measurement", "", "", details)
        _carry_out(config, writer, definition, measurement, operator, now if simulate else None)
    return number


def resume(
    config: Config,
    directory: str | os.PathLike[str],
    operator: Operator,
    *,
    number: int | None = None,
    simulate: bool = False,
    at: str | None = None,
) -> int:
    """Go on with an unfinished measurement. Finished points are not taken again.

    Parameters
    ----------
    config : Config
        The bench's instruments and its [bench] settings.
    directory : path-like
        The campaign.
    operator : Operator
        Whoever does what the procedure asks.
    number : int, optional
        The measurement. By default the latest that is unfinished.
    simulate : bool
        Whether to use simulators, on a clock that runs as fast as it can.
    at : str, optional
        With `simulate`: when that clock begins, as ISO text in site time.

    Returns
    -------
    int
        The measurement's number.
    """
    Campaign(directory)  # refuses a folder that holds none, where a Writer would start one
    with Writer(directory) as writer:
        candidates = [entry for entry in unfinished(writer.contents) if number is None or entry.id == number]
        if not candidates:
            raise InputError(
                f"There is no such unfinished measurement. `sundust bench list {quoted(directory)}` shows them all."
            )
        measurement = candidates[-1]
        procedure = find_procedure(measurement.details["procedure"])
        _check_instruments(config, procedure)
        now = _begin(config, writer, simulate, at)
        _carry_out(config, writer, procedure, measurement, operator, now if simulate else None)
    return measurement.id


def _check_sample_count(procedure: Procedure, samples: list[str]) -> None:
    if procedure.several_samples:
        if not samples or len(set(samples)) != len(samples):
            raise InputError(f"Name one sample for '{procedure.name}', or several, each once.")
    elif len(samples) != 1:
        raise InputError(f"Name one sample for '{procedure.name}'.")


def _check_instruments(config: Config, procedure: Procedure) -> None:
    lacking = procedure.lacking_instruments(config)
    if lacking:
        raise ConfigError(
            f"instruments: '{procedure.name}' needs a {lacking[0]}. The preset 'kjeller' shows how to add one."
        )


def _begin(config: Config, writer: Writer, simulate: bool, at: str | None) -> float:
    """Record the config that is in force from now on. Returns that time, in seconds since 1970."""
    refuse_mixing(writer, will_be_simulated(config, simulate))
    if at and not simulate:
        raise InputError(
            f"Only a simulated measurement can be given a time. Simulate it ({Setting('simulate')}), "
            f"or give none ({Setting('at')})."
        )
    if at:
        now = parse_time(at, config.site)
    elif simulate and writer.contents.span:
        now = writer.contents.span[1] + 1
    else:
        now = time.time()
    record_config(writer, config, now)
    return now


def _carry_out(
    config: Config,
    writer: Writer,
    procedure: Procedure,
    measurement: Event,
    operator: Operator,
    simulated_from: float | None,
) -> None:
    with _session(config, writer, measurement, operator, simulated_from) as session:
        procedure.run(session, [sample.name for sample in samples_in(measurement)], measurement.details)
        writer.append([event(session.clock.now(), "finished", measurement=measurement.id)])


@contextlib.contextmanager
def _session(
    config: Config, writer: Writer, measurement: Event, operator: Operator, simulated_from: float | None
) -> Iterator[Session]:
    watcher = operator if isinstance(operator, RowWatcher) else None
    if simulated_from is None:
        clock = RealClock()
        drivers = {name: wired.make_driver() for name, wired in wire(config).items()}
    else:
        from .simulated import simulated_bench  # the world is slow to import

        clock, drivers, operator = simulated_bench(config, writer, measurement, operator, simulated_from)
    try:
        # The analysis leaves out what was undone or never finished, so no calibration may be borrowed from that.
        earlier = [entry.id for entry in finished(writer.contents)]
        yield Session(config, writer, clock, drivers, operator, measurement.id, earlier, watcher)
    finally:
        for driver in drivers.values():
            driver.link.port.close()
        with contextlib.suppress(StoreError):  # the journal has it all
            writer.publish()
