"""Kalkbult campaigns of any length, kept in a folder between runs."""

from pathlib import Path

from sundust.acquisition.demo.backfill import backfill, history_events
from sundust.acquisition.site_time import parse_time
from sundust.acquisition.station.simulated import campaign_world
from sundust.acquisition.store.writer import Writer
from sundust.config.loading import parse_config, preset_text

HALF_YEAR = 185


def kalkbult(folder: Path, days: int) -> Path:
    directory = folder / f"kalkbult-{days}"
    config = parse_config(preset_text("kalkbult").replace("night_sweeps = true", "night_sweeps = false"))
    start = parse_time("2016-05-04", config.site)
    end = start + days * 86400
    if not (done := directory.with_suffix(".done")).exists():
        with Writer(directory) as writer:
            world = campaign_world(config, writer, start)
            writer.append(history_events(world, start, end))
            backfill(world, writer, start, end, lambda _: None)
        done.touch()
    return directory
