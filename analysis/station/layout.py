"""Which modules are compared with which."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.schema import Config
from .planes import plane_of

GROUP = ["series", "technology", "group", "versus"]
"""The columns that say which comparison a row is of."""


class Comparison(NamedTuple):
    series: str
    technology: str
    group: str
    versus: str
    soiled: list[str]
    clean: list[str]

    @property
    def labels(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in GROUP}

    def days_in(self, group_days: pd.DataFrame) -> pd.DataFrame:
        return group_days[group_days["series"] == self.series].set_index("date")


def module_table(config: Config) -> pd.DataFrame:
    """A row per module, with the settings of its type and of its group."""
    rows = {
        name: {"type": module.type, "group": module.group, "p_stc": config.type_of(name).p_stc}
        | config.type_of(name).model_dump()
        | config.group_of(name).model_dump(include={"cleaning", "coated", "pyranometer", "rear_pyranometer"})
        | {"plane": plane_of(config.group_of(name), config.site)}
        for name, module in config.modules.items()
    }
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="module"))


def clean_peers(modules: pd.DataFrame, module: Hashable) -> pd.DataFrame:
    """The cleaned modules of the same technology, plane and coating. Failing those, with any coating."""
    own = modules.iloc[modules.index.get_indexer(pd.Index([module]))[0]]
    in_plane = np.array([plane == own["plane"] for plane in modules["plane"]])
    cleaned = modules[(modules["cleaning"] != "never") & (modules["technology"] == own["technology"]) & in_plane]
    alike = cleaned[cleaned["coated"] == own["coated"]]
    return alike if len(alike) else cleaned


def comparisons(modules: pd.DataFrame, *, pooled: bool) -> list[Comparison]:
    """Each never-cleaned group against its clean peers: all together if `pooled`, or else group by group."""
    found = []
    for (technology, group), soiled in modules[modules["cleaning"] == "never"].groupby(
        ["technology", "group"], sort=False
    ):
        peers = clean_peers(modules, soiled.index[0])
        for clean in [peers] if pooled else [clean for _, clean in peers.groupby("group")]:
            if len(clean):
                versus = "+".join(sorted(set(clean["group"])))
                name = f"{technology} {group}" + ("" if pooled else f"/{versus}")
                found.append(
                    Comparison(name, str(technology), str(group), versus, list(soiled.index), list(clean.index))
                )
    technologies = list(modules["technology"])
    return sorted(found, key=lambda c: (technologies.index(c.technology), c.group, c.versus))
