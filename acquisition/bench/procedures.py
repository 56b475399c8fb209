"""The bench's procedures, from their first prompt to their last row."""

import contextlib
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...config.errors import ConfigError, InputError, quoted, suggest
from ...config.schema import Config
from ...instruments.bench_roles import Detector, Monochromator, Spectrometer, SpectrumInbox
from ...instruments.wiring import will_be_simulated, wire
from ..clock import RealClock
from ..logbook import as_list
from ..settings import record_config
from ..site_time import parse_time
from ..store.campaign import Campaign
from ..store.contents import Event
from ..store.folder import StoreError
from ..store.layout import WEIGHINGS, event
from ..store.writer import Writer, refuse_mixing
from .operator import Operator, RowWatcher
from .samples import find_sample, samples_in, unfinished
from .session import Session
from .spectra import fibre, field
from .sphere import scan
from .weighing import weigh

NEEDS: dict[str, tuple[type, ...]] = {
    "glass": (Monochromator, Detector),
    "scan": (Monochromator, Detector),
    "fibre": (Spectrometer,),
    "field": (SpectrumInbox,),
    "cloth": (),
}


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
) -> int:
    """Guide the operator through "glass", "scan", "fibre", "field" or "cloth". Returns the measurement's number.

    The samples are those of `describe_sample`. Only "cloth" takes several, and a number of `blanks`. `state` ("soiled"
    or "clean") is for "scan" and "fibre", and `mount` ("front" or "centre") for "scan" and "glass". `angles` are
    degrees of incidence, by default the config's. With `simulate` the instruments are simulators, on a clock that
    begins at the site time `at` and runs as fast as it can.
    """
    samples = as_list(samples)
    for value, choices in ((procedure, NEEDS), (state, ("soiled", "clean")), (mount, ("front", "centre"))):
        if value not in choices:
            raise InputError(f"'{value}' is not known here. {suggest(value, choices)}")
    if not samples or len(set(samples)) != len(samples) or (len(samples) > 1 and procedure != "cloth"):
        raise InputError(f"Name one sample for '{procedure}'{', or several, each once' * (procedure == 'cloth')}.")
    if not all(0 <= angle <= 85 for angle in angles):
        raise InputError("Angles run from 0 to 85 degrees.")
    if not 0 <= blanks <= 20:
        raise InputError("There may be 0 to 20 blanks.")
    _check_instruments(config, procedure)
    contents = Campaign(directory).contents()
    chosen = [find_sample(contents, name, needs_area=procedure in ("glass", "cloth"))._asdict() for name in samples]
    details = {"procedure": procedure, "samples": chosen, "state": state, "mount": mount, "blanks": blanks}
    with Writer(directory) as writer:
        refuse_mixing(writer, will_be_simulated(config, simulate))
        now = _start(config, writer, simulate, at)
        record_config(writer, config, now)
        details |= {"angles": list(map(float, angles or usual_angles(config, procedure, mount)))}
        number = writer.append([event(now, "measurement", ", ".join(samples), procedure, **details)])
        _carry_out(
            config, writer, Event(now, number, "measurement", "", "", details), operator, now if simulate else None
        )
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
    """Go on with an unfinished measurement, by default the latest, and return its number.

    Finished points are not taken again. `simulate` and `at` are as for `measure`.
    """
    Campaign(directory)  # refuses a folder that holds none, where a Writer would start one
    with Writer(directory) as writer:
        if not (waiting := [one for one in unfinished(writer.contents) if number in (None, one.id)]):
            raise InputError(
                f"There is no such unfinished measurement. `sundust bench list {quoted(directory)}` shows them all."
            )
        _check_instruments(config, waiting[-1].details["procedure"])
        refuse_mixing(writer, will_be_simulated(config, simulate))
        now = _start(config, writer, simulate, at)
        record_config(writer, config, now)
        _carry_out(config, writer, waiting[-1], operator, now if simulate else None)
    return waiting[-1].id


def usual_angles(config: Config, procedure: str, mount: str) -> list[float]:
    return config.bench.fibre_angles if procedure == "fibre" else getattr(config.bench, f"{mount}_angles")


def lacking_instruments(config: Config, procedure: str) -> list[str]:
    drivers = [wired.driver_type for wired in wire(config).values()]
    return [
        "spectroradiometer folder" if role is SpectrumInbox else role.__name__.lower()
        for role in NEEDS[procedure]
        if not any(issubclass(driver, role) for driver in drivers)
    ]


def _check_instruments(config: Config, procedure: str) -> None:
    for name in lacking_instruments(config, procedure):
        raise ConfigError(f"instruments: '{procedure}' needs a {name}. The preset 'kjeller' shows how to add one.")


def _start(config: Config, writer: Writer, simulate: bool, at: str | None) -> float:
    if at and not simulate:
        raise InputError(
            "Only a simulated measurement can be given a time. Simulate it (--simulate), or give none (--at)."
        )
    if at:
        return parse_time(at, config.site)
    return writer.contents.span[1] + 1 if simulate and writer.contents.span else time.time()


def _carry_out(
    config: Config, writer: Writer, measurement: Event, operator: Operator, simulated_from: float | None
) -> None:
    with _session(config, writer, measurement, operator, simulated_from) as session:
        _follow(session, [sample.name for sample in samples_in(measurement)], measurement.details)
        writer.append([event(session.clock.now(), "finished", measurement=measurement.id)])


@contextlib.contextmanager
def _session(
    config: Config, writer: Writer, measurement: Event, operator: Operator, simulated_from: float | None
) -> Iterator[Session]:
    watcher = operator if isinstance(operator, RowWatcher) else None
    if simulated_from is None:
        clock, drivers = RealClock(), {name: wired.make_driver() for name, wired in wire(config).items()}
    else:
        from .simulated import simulated_bench  # the world is slow to import

        clock, drivers, operator = simulated_bench(config, writer, measurement, operator, simulated_from)
    try:
        yield Session(config, writer, clock, drivers, operator, measurement.id, watcher)
    finally:
        for driver in drivers.values():
            driver.link.port.close()
        with contextlib.suppress(StoreError):  # the journal has it all
            writer.publish()


def _follow(session: Session, samples: list[str], plan: Mapping[str, Any]) -> None:
    match plan["procedure"]:
        case "glass":
            _glass(session, samples[0], plan["mount"], plan["angles"])
        case "scan":
            scan(session, samples[0], plan["state"], plan["mount"], plan["angles"])
        case "fibre":
            fibre(session, samples[0], plan["state"], plan["angles"])
        case "field":
            field(session, samples[0])
        case "cloth":
            _cloth(session, samples, [f"blank {number + 1}" for number in range(plan["blanks"])])


def _glass(session: Session, sample: str, mount: str, angles: Sequence[float]) -> None:
    """Weigh, scan, weigh, wipe, weigh (Pedersen 2015, 4.2), and then scan the clean glass."""
    # Once the glass is wiped there is no way back, whatever the settings have become since.
    if not session.rows(WEIGHINGS, label="glass clean"):
        weigh(session, sample, "glass before", f"{sample}, dust and all,")
        scan(session, sample, "soiled", mount, angles)
        weigh(session, sample, "glass after scan", sample)
        weigh(session, sample, "rag before", "a fresh rag")
        session.wipe([sample], f"Wipe {sample} clean with that rag, and keep all the dust in it.")
    weigh(session, sample, "glass clean", f"the clean {sample}")
    weigh(session, sample, "rag after", "the used rag")
    scan(session, sample, "clean", mount, angles)


def _cloth(session: Session, samples: list[str], blanks: list[str]) -> None:
    """Blanks go along unused, and show what the air's humidity does to a cloth (Øgaard 2016, 3.4.1)."""
    cloths = {name: f"the cloth for {name}" for name in samples} | {name: name for name in blanks}
    if not session.rows(WEIGHINGS, label="cloth after"):
        for name, what in cloths.items():
            weigh(session, name, "cloth before", what)
        session.wipe(samples, f"Wipe {', '.join(samples)}, each with its own cloth. Take the blanks along, unused.")
    for name, what in cloths.items():
        weigh(session, name, "cloth after", what)
