"""The demo campaign: half a year of Kalkbult, with a bench campaign in a folder within it."""

import os
from collections.abc import Callable
from pathlib import Path

from ...config.errors import InputError
from ...config.loading import parse_config, preset_text
from ..site_time import parse_time
from ..station import run_station
from ..station.simulated import campaign_world
from ..store.campaign import Campaign
from ..store.folder import Folder
from ..store.writer import Writer
from .backfill import backfill, history_events
from .bench import write_bench_demo

BENCH_FOLDER = "bench"
FIRST_DAY = "2016-05-04"
LIVE_FROM, LIVE_UNTIL = "2016-11-04T11:00", "2016-11-04T13:30"  # the part that passes through the drivers


def write_demo(directory: str | os.PathLike[str], on_progress: Callable[[str, float], None]) -> None:
    """All but the last midday comes straight from the world; that one passes through the drivers.

    A demo that is already there is kept, and one that was interrupted is finished.
    """
    folder = Folder(directory)
    if folder.marker.exists() and not Campaign(directory).marker.get("demo"):
        raise InputError(f"{directory} holds another campaign. Name a new folder for the demo.")
    if not folder.marker.exists() and Path(directory).is_dir() and any(Path(directory).iterdir()):
        raise InputError(f"{directory} is not empty. Name a new folder for the demo.")
    config = parse_config(preset_text("kalkbult").replace("night_sweeps = true", "night_sweeps = false"))
    start = parse_time(FIRST_DAY, config.site)
    live = parse_time(LIVE_FROM, config.site)
    with Writer(directory) as writer:
        writer.mark(demo=True)
        world = campaign_world(config, writer, start)
        written_until = writer.contents.span[1] if writer.contents.span else start
        if not writer.contents.events:
            writer.append(history_events(world, start, live))
        if written_until < live:
            backfill(world, writer, written_until, live, lambda share: on_progress("Simulating half a year", share))
    if written_until < parse_time(LIVE_UNTIL, config.site):
        run_station(
            config,
            directory,
            simulate=True,
            start=LIVE_FROM,
            until=LIVE_UNTIL,
            on_progress=lambda progress: on_progress("Measuring the last midday", progress.share_done or 0.0),
        )
    bench = parse_config(preset_text("kjeller").replace("step_nm = 10", "step_nm = 25"))
    write_bench_demo(bench, folder.path / BENCH_FOLDER, lambda share: on_progress("Eight weeks on the bench", share))
