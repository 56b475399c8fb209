"""Which module, as the config of its time described it, made each sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.schema import Config
from .layout import module_table


@dataclass
class History:
    """A record is one physical module in one role. It lasts through a change of name, and ends at a replacement."""

    versions: pd.DataFrame
    """A row of `module_table` for each config and module, with the name as `module`."""
    version_of_sweep: NDArray[np.intp]
    records: pd.DataFrame
    """The last version of each record, with `names`, and the times `start` and `end` between which it was there."""
    record_of_sweep: NDArray[np.intp]

    def setting(self, column: str) -> np.ndarray:
        """For each sweep, a setting of its module as it was then."""
        return self.versions[column].to_numpy()[self.version_of_sweep]

    def records_at(self, name: str, time: float) -> list[int]:
        """The record that a name in the log means."""
        records = zip(self.records["names"], self.records["start"], self.records["end"], strict=True)
        return [record for record, (names, start, end) in enumerate(records) if name in names and start <= time < end]


def trace_history(
    sweeps: pd.DataFrame, config: Config, earlier_configs: Sequence[tuple[float, Config]], replacements: pd.DataFrame
) -> History:
    """`earlier_configs` have the time until which each held. `replacements` have `time`, `name` and `kind`."""
    configs = [*(earlier for _, earlier in earlier_configs), config]
    ends = np.array([until for until, _ in earlier_configs])
    tables = [module_table(config)]
    for earlier in reversed(configs[:-1]):
        # Every table gets the same rows in the same order, so that a sweep's version follows from its two places.
        described, later = module_table(earlier), tables[0]
        filled = pd.concat([described, later.drop(described.index, errors="ignore")])
        tables.insert(0, filled.loc[later.index])
    versions = pd.concat(tables).reset_index()
    names, times = list(config.modules), sweeps["time"].to_numpy()
    position = pd.Index(names).get_indexer(pd.Index(sweeps["module"]))
    version = np.searchsorted(ends, times, "right") * len(names) + position

    is_soiled = (versions["cleaning"] == "never").to_numpy()
    new_modules = replacements[replacements["kind"] == "module"]
    record_of_sweep, records = np.zeros(len(sweeps), np.intp), []
    for chain in _name_chains(configs, new_modules):
        own = np.flatnonzero(np.isin(position, [names.index(name) for name in chain]))
        own = own[np.argsort(times[own], kind="stable")]
        changes_role = times[own][1:][np.diff(is_soiled[version[own]])]
        starts = np.unique([-np.inf, *changes_role, *new_modules["time"][new_modules["name"].isin(chain)]])
        for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
            inside = own[(start <= times[own]) & (times[own] < end)]
            if inside.size:
                record_of_sweep[inside] = len(records)
                last_version = versions.iloc[version[inside[-1]]].to_dict()
                records.append(last_version | {"names": chain, "start": start, "end": end})
    return History(versions, version, pd.DataFrame(records), record_of_sweep)


def _name_chains(configs: list[Config], new_modules: pd.DataFrame) -> list[list[str]]:
    """Each module's names. It was renamed if one name went and another came, on the same input and of the same type."""
    chains = {name: [name] for name in configs[-1].modules}
    for before, after in pairwise(configs):
        # Two modules can't share an input, so a new name on the input of an old one has taken its place.
        name_on_input = {
            (module.load, module.channel, module.type): name
            for name, module in before.modules.items()
            # The latest config also lists the former modules, as they were.
            if module.load and after.modules.get(name, module) == module
        }
        for name, module in after.modules.items():
            former = name_on_input.get((module.load or "", module.channel, module.type))
            is_renamed = former and name not in before.modules and name not in set(new_modules["name"])
            if is_renamed and former in chains and name in chains:
                chains[name] = chains.pop(former) + chains[name]
    return list(chains.values())
