"""Recording a config in a campaign, outside a run. The config that was recorded last is the campaign's settings."""

import os
import time
from pathlib import Path
from typing import Any

from ..config.errors import InputError
from ..config.loading import parse_config
from ..config.schema import Config
from ..instruments.wiring import wire
from .history import imports_of_modules
from .store.contents import RECORDED, Contents
from .store.folder import Folder, StoreError
from .store.layout import event
from .store.writer import AlreadyWriting, Writer


def checked_settings(text: str) -> Config:
    """The config, validated by its drivers too."""
    config = parse_config(text)
    wire(config)
    return config


def create_campaign(directory: str | os.PathLike[str], text: str) -> None:
    """A campaign that holds nothing but its config."""
    path = Path(directory)
    if Folder(path).marker.exists():
        raise InputError(f"{path} is a campaign already. Open it, or choose another folder.")
    if path.exists() and (path.is_file() or any(path.iterdir())):
        raise InputError(f"{path} is in use. Choose a new or an empty folder.")
    record_settings(path, text)


def record_settings(directory: str | os.PathLike[str], text: str) -> None:
    """They hold from the next run on. In a campaign of imported data alone, they correct that data's config."""
    config = checked_settings(text)
    try:
        writer = Writer(directory)
    except AlreadyWriting:
        raise StoreError("A measurement is going on with the present settings. Stop it, then save again.") from None
    with writer:
        contents = writer.contents
        corrects = [] if RECORDED in contents.module_spans else imports_of_modules(contents)[-1:]
        record_config(writer, config, time.time(), corrects=corrects)


def record_config(writer: Writer, config: Config, moment: float, **details: Any) -> None:
    """Record the config, unless it is the one in force."""
    refuse_other_kind(config, writer.contents)
    if is_new(config, writer.contents):
        writer.append([event(moment, "config", text=config.text, **details)])


def is_new(config: Config, contents: Contents) -> bool:
    """Whether its text differs from that of the config recorded last."""
    recorded = contents.of_kind("config")
    return not recorded or recorded[-1].text != config.text


def refuse_other_kind(config: Config, contents: Contents) -> None:
    """The last config gives the site of all results, so a bench's and a station's may not replace each other."""
    has_results = contents.measured_modules or contents.of_kind("measurement")
    if not (contents.of_kind("config") and has_results):
        return
    before = contents.config()
    was_station, is_station = bool(before.modules), bool(config.modules)
    if was_station == is_station:
        return
    keeps_the_bench = before.instruments.keys() <= config.instruments.keys() and before.site == config.site
    if is_station and keeps_the_bench:
        return
    held, other = ("station", "bench") if was_station else ("bench", "station")
    raise InputError(
        f"This campaign holds the {held} '{before.name}', whose results '{config.name}' would change. "
        f"Give the {other} a folder of its own, or add its instruments to the {held}'s config."
    )
