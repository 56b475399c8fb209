"""Samples keep their identity from week to week, and each measurement records what it was then."""

import os
import time
from typing import Any, NamedTuple

from ...config.errors import InputError, suggest
from ...config.schema import Config
from ..settings import record_config
from ..site_time import parse_time
from ..store.contents import Contents, Event
from ..store.layout import event
from ..store.writer import Writer
from .procedures import all_procedures

_LARGEST_AREA_M2 = 100


class Sample(NamedTuple):
    name: str
    coating: str = ""
    """Empty for bare glass."""
    area_m2: float | None = None
    tilt: float | None = None
    exposed_from: float | None = None
    """When it was last put out clean, in seconds since 1970."""


def samples_of(contents: Contents) -> dict[str, Sample]:
    """As they are now. A finished measurement that wipes a sample starts its next exposure."""
    samples: dict[str, Sample] = {}
    wiping_procedures = {name for name, procedure in all_procedures().items() if procedure.wipes}
    wipes = {
        entry.id: entry for entry in contents.of_kind("measurement") if entry.details["procedure"] in wiping_procedures
    }
    for entry in sorted([*contents.of_kind("sample"), *contents.of_kind("finished")], key=lambda entry: entry.id):
        if entry.kind == "sample":
            samples[entry.subject] = samples.get(entry.subject, Sample(entry.subject))._replace(**entry.details)
        elif entry.details["measurement"] in wipes:
            for sample in samples_in(wipes[entry.details["measurement"]]):
                samples[sample.name] = samples.get(sample.name, sample)._replace(exposed_from=entry.time)
    return samples


def samples_in(measurement: Event) -> list[Sample]:
    """The samples of a measurement, as they were when it began."""
    return [Sample(**sample) for sample in measurement.details["samples"]]


def finished(contents: Contents) -> list[Event]:
    """The measurements that ran to their end. Only these give results."""
    numbers = {entry.details["measurement"] for entry in contents.of_kind("finished")}
    return [entry for entry in contents.of_kind("measurement") if entry.id in numbers]


def unfinished(contents: Contents) -> list[Event]:
    """The measurements that can be resumed."""
    numbers = {entry.id for entry in finished(contents)}
    return [entry for entry in contents.of_kind("measurement") if entry.id not in numbers]


def find_sample(contents: Contents, name: str, *, needs_area: bool) -> Sample:
    samples = samples_of(contents)
    if name not in samples:
        raise InputError(
            f"There is no sample '{name}'. {suggest(name, samples)} Or add it first (`sundust bench sample`)."
        )
    if needs_area and not samples[name].area_m2:
        raise InputError(
            f"Dust density needs the area of '{name}'. Add that to the sample: `sundust bench sample` takes `area_m2`."
        )
    return samples[name]


def describe_sample(
    config: Config,
    directory: str | os.PathLike[str],
    name: str,
    *,
    coating: str | None = None,
    area_m2: float | None = None,
    tilt: float | None = None,
    exposed_from: str | None = None,
) -> None:
    """Add a sample to a campaign, or change what is given of one.

    Parameters
    ----------
    config : Config
        The bench's config, whose site gives the time zone.
    directory : path-like
        The campaign. It is made if need be.
    name : str
        The sample's name. It can't start with "blank ".
    coating : str, optional
        The coating's name, or empty for bare glass.
    area_m2 : float, optional
        The exposed area [m²]. A dust density needs it.
    tilt : float, optional
        The tilt from horizontal while exposed, 0 to 90 [°].
    exposed_from : str, optional
        When it was put out clean, as ISO text in site time.

    Examples
    --------
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("kjeller"))
    >>> describe_sample(config, "samples", "glass 1", area_m2=0.0289, exposed_from="2026-09-01")
    """
    if not (name.strip() and name.isprintable()) or name.startswith("blank "):
        raise InputError("A sample's name needs a visible character, on one line, and can't start with 'blank '.")
    if area_m2 is not None and not 0 < area_m2 <= _LARGEST_AREA_M2:
        raise InputError(f"An area of {area_m2:g} m² can't be right. Give square metres: 17 × 17 cm is 0.0289.")
    if tilt is not None and not 0 <= tilt <= 90:
        raise InputError("The tilt is in degrees from horizontal, 0 to 90.")
    start = parse_time(exposed_from, config.site) if exposed_from else None
    given: dict[str, Any] = {"coating": coating, "area_m2": area_m2, "tilt": tilt, "exposed_from": start}
    with Writer(directory) as writer:
        moment = start or time.time()
        record_config(writer, config, moment)
        changes = {key: value for key, value in given.items() if value is not None}
        writer.append([event(moment, "sample", name, **changes)])
        writer.publish()
