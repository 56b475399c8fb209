"""The demo's bench campaign: eight weeks of a bare and a coated glass, through the drivers."""

import datetime as dt
import os
from collections.abc import Callable

import numpy as np

from ...config.schema import Config
from ..bench.operator import Progress, Prompt
from ..bench.procedures import measure, resume
from ..bench.samples import describe_sample, unfinished
from ..site_time import start_of_day
from ..station.simulated import campaign_world
from ..store.layout import READINGS, Record
from ..store.writer import Writer

FIRST_DAY, WEEKS = dt.date(2014, 9, 1), 8
SAMPLES = {"bare 1": "", "coated 1": "coated"}


class Unattended:
    """An operator for simulated measurements, who agrees to everything."""

    def confirm(self, prompt: Prompt) -> None:
        pass

    def ask_mass(self, prompt: Prompt) -> float:
        raise NotImplementedError("a simulated bench that nobody attends needs a balance")

    def show(self, progress: Progress) -> None:
        pass


def write_bench_demo(config: Config, directory: str | os.PathLike[str], on_progress: Callable[[float], None]) -> None:
    """What is there already is kept."""
    start = start_of_day(FIRST_DAY, config.site)
    with Writer(directory) as writer:
        world, contents = campaign_world(config, writer, start), writer.contents
        if not contents.tables:
            ends = start + 86400 * np.arange(1, 7 * WEEKS + 1)
            rain = (world.sky.outlook(world.sky.day_of(end) - 1).rain_mm for end in ends)
            rows = (dict.fromkeys(("value", "min", "max", "last"), mm) for mm in rain)
            constant = {"duration": 86400, "count": 1, "flags": 0, "unit": "mm"}
            writer.append(
                [
                    Record((READINGS, "rain gauge", "rain"), end, row | constant)
                    for end, row in zip(ends.tolist(), rows, strict=True)
                ]
            )
    done = len(contents.of_kind("measurement"))
    for name, coating in SAMPLES.items() if not done else ():
        describe_sample(
            config, directory, name, coating=coating, area_m2=0.0289, tilt=45, exposed_from=f"{FIRST_DAY}T12:00"
        )
    plan = [
        (name, f"{FIRST_DAY + dt.timedelta(weeks=week + 1)}T{hour}:00")
        for week in range(WEEKS)
        for name, hour in zip(SAMPLES, (10, 13), strict=True)
    ]
    if unfinished(contents):
        resume(config, directory, Unattended(), simulate=True, at=plan[done - 1][1].replace(":00", ":55"))
    for number, (name, moment) in enumerate(plan[done:], done):
        on_progress(number / len(plan))
        measure(config, directory, "glass", [name], Unattended(), simulate=True, at=moment)
