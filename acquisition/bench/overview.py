"""What a bench campaign holds, and what can be measured next."""

import os
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

import pandas as pd

from ...config.schema import Config
from ...instruments.wiring import will_be_simulated
from ..store.campaign import Campaign
from ..store.contents import Event
from ..store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS, Record
from .samples import Sample, samples_of, unfinished

_WEEK_S = 7 * 86400
_PAUSE_S = 60  # between the last stored row and the next simulated measurement


class Overview(NamedTuple):
    samples: dict[str, Sample]
    measurements: list[Event]
    unfinished: list[Event]
    simulated: bool | None
    """What the campaign or its config has settled on. None while it may become either."""
    must_simulate: bool
    """The campaign holds simulated readings, but the config's addresses are those of real instruments."""
    last_time: float | None

    def simulated_start(self, names: Iterable[str]) -> float | None:
        """A time at which these samples have gathered a week's dust, and which follows all that is stored."""
        starts = [self.samples[name].exposed_from for name in names]
        candidates = [start + _WEEK_S for start in starts if start]
        if self.last_time:
            candidates.append(self.last_time + _PAUSE_S)
        return max(candidates, default=None)


def overview(config: Config, directory: str | os.PathLike[str]) -> Overview:
    campaign = Campaign(directory)
    contents = campaign.contents()
    simulated_by_config = will_be_simulated(config, False)
    if campaign.simulated or simulated_by_config:
        simulated = True
    elif contents.tables:
        simulated = False
    else:
        simulated = None
    return Overview(
        samples=samples_of(contents),
        measurements=contents.of_kind("measurement"),
        unfinished=unfinished(contents),
        simulated=simulated,
        must_simulate=campaign.simulated and simulated_by_config is False,
        last_time=contents.span[1] if contents.span else None,
    )


def sample_list(samples: Iterable[Sample], write_time: Callable[[float], str]) -> pd.DataFrame:
    """A row for each sample, with its exposure's start as `write_time` words it."""
    rows = []
    for sample in samples:
        start = write_time(sample.exposed_from) if sample.exposed_from else None
        rows.append(sample._asdict() | {"exposed_from": start})
    return pd.DataFrame(rows, columns=list(Sample._fields)).astype({"area_m2": float, "tilt": float})


def measurement_list(
    measurements: Iterable[Event], waiting: Container[Event], write_time: Callable[[float], str]
) -> pd.DataFrame:
    """A row for each measurement. `waiting` are those that are unfinished."""
    rows = [
        (entry.id, write_time(entry.time), entry.text, entry.subject, entry not in waiting) for entry in measurements
    ]
    return pd.DataFrame(rows, columns=["number", "time", "procedure", "samples", "finished"])


def stored_records(directory: str | os.PathLike[str], measurement: int) -> list[Record]:
    """A measurement's rows so far, as `RowWatcher.stored` got them."""
    campaign, records = Campaign(directory), []
    for kind in (SCAN_POINTS, WEIGHINGS, SPECTRA):
        rows = campaign.bench_rows(kind)
        for row in rows[rows["measurement"] == measurement].to_dict("records"):
            records.append(Record((kind,), row.pop("time"), {str(name): value for name, value in row.items()}))
    return records
