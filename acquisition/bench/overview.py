"""What a bench campaign holds, and what can be measured next."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from ...config.schema import Config
from ...instruments.wiring import will_be_simulated
from ..store.campaign import Campaign
from ..store.contents import Event
from ..store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS, Record
from .procedures import NEEDS, lacking_instruments
from .samples import Sample, samples_of, unfinished

_WEEK_S = 7 * 86400


class Overview(NamedTuple):
    samples: dict[str, Sample]
    measurements: list[Event]
    unfinished: list[Event]
    lacking: dict[str, list[str]]
    """By procedure, the instruments that it needs and the config lacks."""
    simulated: bool | None
    """What the campaign or its config has settled on. None while it may become either."""
    must_simulate: bool
    """The campaign holds simulated readings, but the config's addresses are those of real instruments."""
    last_time: float | None

    def simulated_start(self, names: Iterable[str]) -> float | None:
        """A time at which these samples have gathered a week's dust, and which follows all that is stored."""
        ready = [start + _WEEK_S for name in names if (start := self.samples[name].exposed_from)]
        return max([*ready, *([self.last_time + 60] if self.last_time else [])], default=None)


def overview(config: Config, directory: str | os.PathLike[str]) -> Overview:
    campaign = Campaign(directory)
    contents, by_config = campaign.contents(), will_be_simulated(config, False)
    return Overview(
        samples_of(contents),
        contents.of_kind("measurement"),
        unfinished(contents),
        {procedure: lacking_instruments(config, procedure) for procedure in NEEDS},
        True if campaign.simulated or by_config else False if contents.tables else None,
        campaign.simulated and by_config is False,
        contents.span[1] if contents.span else None,
    )


def stored_records(directory: str | os.PathLike[str], measurement: int) -> list[Record]:
    """A measurement's rows so far, as `RowWatcher.stored` got them."""
    campaign, records = Campaign(directory), []
    for kind in (SCAN_POINTS, WEIGHINGS, SPECTRA):
        rows = campaign.bench_rows(kind)
        for row in rows[rows["measurement"] == measurement].to_dict("records"):
            records.append(Record((kind,), row.pop("time"), {str(name): value for name, value in row.items()}))
    return records
