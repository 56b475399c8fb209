"""A campaign's raw tables as DataFrames."""

from typing import TYPE_CHECKING

from ...config.errors import InputError, suggest
from ...config.schema import Config
from .contents import Event
from .layout import READINGS, SCAN_POINTS, SPECTRA, SWEEPS, WEIGHINGS, Key, join
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd


class Campaign(Reader):
    """A campaign folder, opened for reading, also during a run. Published files and the journal appear as one.

    `damage` names the files that the last reading had to pass over. What else it inherits may change.
    """

    @property
    def simulated(self) -> bool:
        return bool(self.marker.get("simulated"))

    def config(self) -> Config:
        """The config that was recorded last."""
        return self.contents().config()

    def modules(self) -> list[str]:
        """The names that `sweeps` takes."""
        return sorted(key[1] for key in self.contents().tables if key[0] == SWEEPS)

    def channels(self) -> list[tuple[str, str]]:
        """The pairs of instrument and quantity that `readings` takes."""
        return sorted((instrument, quantity) for instrument, quantity in self.contents().channels)

    def sweeps(self, module: str) -> "pd.DataFrame":
        """A module's raw sweeps by UTC time. `voltage` and `current` hold one array per sweep."""
        return self._named_table((SWEEPS, module))

    def readings(self, instrument: str, quantity: str) -> "pd.DataFrame":
        """A quantity's raw rows, by the UTC time at which each interval ends. The unit is in `attrs["units"]`."""
        return self._named_table((READINGS, instrument, quantity))

    def scan_points(self) -> "pd.DataFrame":
        """The bench's raw lock-in readings by UTC time."""
        return _by_time(self.bench_rows(SCAN_POINTS))

    def weighings(self) -> "pd.DataFrame":
        """The bench's raw weighings by UTC time, in mg."""
        return _by_time(self.bench_rows(WEIGHINGS))

    def spectra(self) -> "pd.DataFrame":
        """Raw spectra by UTC time. `wavelength` and `value` hold one array per spectrum."""
        return _by_time(self.bench_rows(SPECTRA))

    def events(self) -> "pd.DataFrame":
        """Cleanings, calibrations, exclusions, faults and notes by UTC time, also those that were retracted."""
        import pandas as pd

        return _by_time(pd.DataFrame(self.contents().events, columns=list(Event._fields))).sort_index(kind="stable")

    def _named_table(self, key: Key) -> "pd.DataFrame":
        tables, known = [], set()
        for part in self.parts():
            known.update(keys := part.table_keys())
            tables += [part.read(key)] if key in keys else []
        if not tables:
            names = sorted("/".join(other[1:]) for other in known if other[0] == key[0])
            raise InputError(f"There are no {key[0]} of '{'/'.join(key[1:])}'. {suggest('/'.join(key[1:]), names)}")
        table = join(tables)
        frame = _by_time(table.frame())
        frame.attrs["units"] = table.unit
        return frame


def _by_time(frame: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    return frame.set_index(pd.to_datetime(frame.pop("time"), unit="s", utc=True))
