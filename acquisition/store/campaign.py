"""`Campaign`, the public way to read a campaign folder: its raw tables as DataFrames indexed by UTC time."""

from typing import TYPE_CHECKING

from ...config.errors import InputError, suggest
from ...config.schema import Config
from .contents import Event
from .layout import READINGS, SCAN_POINTS, SPECTRA, SWEEPS, WEIGHINGS, Key, join
from .reader import CampaignReader

if TYPE_CHECKING:
    import pandas as pd


class Campaign(CampaignReader):
    """A campaign folder, opened for reading. This is safe during a run.

    The published HDF5 files and the journal appear as one. Readings are raw: no calibration or exclusion is applied.

    Parameters
    ----------
    path : path-like
        The folder that a run, a bench measurement or an import wrote.

    Attributes
    ----------
    damage : dict of str
        The files that the last reading had to pass over, each with the reason.

    Raises
    ------
    StoreError
        If the folder is not a campaign, or has a newer format than this release reads.

    Notes
    -----
    Each call reads the folder afresh. What the class inherits, but for `damage`, is internal and may change.

    Examples
    --------
    >>> from sundust.acquisition.logbook import Logbook
    >>> from sundust.acquisition.settings import create_campaign
    >>> from sundust.acquisition.store import Campaign
    >>> from sundust.config import preset_text
    >>> create_campaign("stored", preset_text("two-module"))
    >>> _ = Logbook("stored").cleaning("all", at="2016-05-11T08:00Z")
    >>> campaign = Campaign("stored")
    >>> sorted(campaign.config().modules)
    ['clean', 'soiled']
    >>> campaign.events().loc["2016-05-11", "kind"].tolist()
    ['cleaning']
    """

    @property
    def simulated(self) -> bool:
        """Whether the readings come from simulators."""
        return bool(self.marker.get("simulated"))

    def config(self) -> Config:
        """Read the config that was recorded last.

        Returns
        -------
        Config

        Raises
        ------
        StoreError
            If the campaign holds none, as after an import without one.
        """
        return self.contents().config()

    def modules(self) -> list[str]:
        """List the modules that have sweeps.

        Returns
        -------
        list of str
            The names that `sweeps` takes, sorted.
        """
        return sorted(key[1] for key in self.contents().tables if key[0] == SWEEPS)

    def channels(self) -> list[tuple[str, str]]:
        """List the quantities that have readings.

        Returns
        -------
        list of (str, str)
            The pairs of instrument and quantity that `readings` takes, sorted.
        """
        return sorted((instrument, quantity) for instrument, quantity in self.contents().channels)

    def sweeps(self, module: str) -> "pd.DataFrame":
        """Read a module's raw I-V sweeps.

        Parameters
        ----------
        module : str
            One of `modules`.

        Returns
        -------
        pandas.DataFrame
            Indexed by the UTC time at which each sweep began. `voltage` [V] and `current` [A] hold one array per
            sweep, padded with NaN. The other columns are `duration` [s], `temp_module` [°C], `poa_before` and
            `poa_after` [W/m²], and `flags`, which is 0 for a good sweep.

        Raises
        ------
        InputError
            If the module has no sweeps.
        """
        return self._named_table((SWEEPS, module))

    def readings(self, instrument: str, quantity: str) -> "pd.DataFrame":
        """Read one quantity's raw rows.

        Parameters
        ----------
        instrument : str
            The instrument's name, as in `channels`.
        quantity : str
            Such as "poa_global" or "rain".

        Returns
        -------
        pandas.DataFrame
            Indexed by the UTC time at which each interval ends. `value` is the mean of the samples, or the sum for
            rain. It and `min`, `max` and `last` are in the unit ``attrs["units"]``. The other columns are
            `duration` [s], the `count` of samples, and `flags`, which is 0 for a good row.

        Raises
        ------
        InputError
            If there are no such readings.
        """
        return self._named_table((READINGS, instrument, quantity))

    def scan_points(self) -> "pd.DataFrame":
        """Read the bench's raw lock-in readings.

        Returns
        -------
        pandas.DataFrame
            Indexed by UTC time. `value` and its standard uncertainty `value_u` [V] are at the set `wavelength` [nm]
            and `angle` [degrees], which the instruments reported as `wavelength_read` and `angle_read`. The other
            columns are `measurement`, `sample`, `label`, `state`, `mount`, `polarisation` and `flags`.
        """
        return _by_time(self.bench_rows(SCAN_POINTS))

    def weighings(self) -> "pd.DataFrame":
        """Read the bench's raw weighings.

        Returns
        -------
        pandas.DataFrame
            Indexed by UTC time. `gross` [mg] is the reading with the sample, and `empty_before` and `empty_after`
            [mg] are those of the empty pan. The other columns are `measurement`, `sample`, `label`, `instrument` and
            `flags`.
        """
        return _by_time(self.bench_rows(WEIGHINGS))

    def spectra(self) -> "pd.DataFrame":
        """Read the raw spectra.

        Returns
        -------
        pandas.DataFrame
            Indexed by UTC time. `wavelength` [nm] and `value`, in `value_unit`, hold one array per spectrum. The
            other columns are `integration` [s], `angle` [degrees], `measurement`, `sample`, `label`, `instrument`
            and `flags`.
        """
        return _by_time(self.bench_rows(SPECTRA))

    def events(self) -> "pd.DataFrame":
        """Read all events: configs, cleanings, calibrations, exclusions, faults, notes and more.

        Returns
        -------
        pandas.DataFrame
            Indexed by UTC time, with `id`, `kind`, `subject`, `text` and a dict of `details`. Events that were
            retracted are included; `Logbook.entries` leaves them out.
        """
        import pandas as pd

        events = pd.DataFrame(self.contents().events, columns=list(Event._fields))
        return _by_time(events).sort_index(kind="stable")

    def _named_table(self, key: Key) -> "pd.DataFrame":
        tables = []
        stored_keys: set[Key] = set()
        for part in self.parts():
            keys = part.table_keys()
            stored_keys.update(keys)
            if key in keys:
                tables.append(part.read(key))
        if not tables:
            kind, name = key[0], "/".join(map(str, key[1:]))
            names = sorted("/".join(other[1:]) for other in stored_keys if other[0] == kind)
            raise InputError(f"There are no {kind} of '{name}'. {suggest(name, names)}")
        table = join(tables)
        frame = _by_time(table.frame())
        frame.attrs["units"] = table.unit
        return frame


def _by_time(frame: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    return frame.set_index(pd.to_datetime(frame.pop("time"), unit="s", utc=True))
