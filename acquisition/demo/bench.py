"""The demo's bench campaign: eight weeks of a bare and a coated glass, through the drivers."""

import datetime as dt
import os
from collections.abc import Callable

from ...config.schema import Config
from ...instruments.simulators.world import World
from ..bench.operator import Progress, Prompt
from ..bench.run import measure, resume
from ..bench.samples import describe_sample, unfinished
from ..site_time import start_of_day
from ..station.simulated import campaign_world
from ..store.layout import READINGS, Record
from ..store.writer import Writer

FIRST_DAY, WEEKS = dt.date(2014, 9, 1), 8
SAMPLES = {"bare 1": "", "coated 1": "coated"}
"""Each sample's coating."""
_HOURS = (10, 13)  # at which each sample is measured
_AREA_M2 = 0.0289
_TILT = 45
_DAY_S = 86400


class Unattended:
    """An operator for simulated measurements, who agrees to everything."""

    def confirm(self, prompt: Prompt) -> None:
        pass

    def ask_mass(self, prompt: Prompt) -> float:
        raise NotImplementedError("a simulated bench that nobody attends needs a balance")

    def show(self, progress: Progress) -> None:
        pass


def write_bench_demo(config: Config, directory: str | os.PathLike[str], on_progress: Callable[[float], None]) -> None:
    """Write the rain and measure each sample once a week. What an earlier call has written is kept."""
    start = start_of_day(FIRST_DAY, config.site)
    with Writer(directory) as writer:
        world = campaign_world(config, writer, start)
        contents = writer.contents
        if not contents.tables:
            writer.append(_daily_rain(world, start))
    begun = len(contents.of_kind("measurement"))
    if not begun:
        put_out = f"{FIRST_DAY}T12:00"
        for name, coating in SAMPLES.items():
            describe_sample(
                config, directory, name, coating=coating, area_m2=_AREA_M2, tilt=_TILT, exposed_from=put_out
            )
    plan = []
    for week in range(1, WEEKS + 1):
        for name, hour in zip(SAMPLES, _HOURS, strict=True):
            plan.append((name, f"{FIRST_DAY + dt.timedelta(weeks=week)}T{hour}"))
    if unfinished(contents):
        _, hour = plan[begun - 1]
        resume(config, directory, Unattended(), simulate=True, at=f"{hour}:55")
    for number, (name, hour) in enumerate(plan[begun:], begun):
        on_progress(number / len(plan))
        measure(config, directory, "glass", [name], Unattended(), simulate=True, at=f"{hour}:00")


def _daily_rain(world: World, start: float) -> list[Record]:
    """A rain gauge's sum for each day, stamped at the day's end."""
    records = []
    for day in range(1, 7 * WEEKS + 1):
        end = start + _DAY_S * day
        rain_mm = world.sky.outlook(world.sky.day_of(end) - 1).rain_mm
        values = dict.fromkeys(("value", "min", "max", "last"), rain_mm)
        facts = {"duration": _DAY_S, "count": 1, "flags": 0, "unit": "mm"}
        records.append(Record((READINGS, "rain gauge", "rain"), end, values | facts))
    return records
