"""Which of several pyranometers measures the site's plane, for the run and for the analysis alike."""

import re
from collections.abc import Sequence

from ..config.schema import Config


def named_among(name: str | None, available: Sequence[str]) -> list[str]:
    """An imported column is also found without its logger's name or its unit, as "G" finds "roof G [W/m2]"."""
    if name is None:
        return []
    if name in available:
        return [name]
    column = re.compile(rf"(.+ )?{re.escape(name)}( ?[(\[].*[)\]])?")
    return [candidate for candidate in available if column.fullmatch(candidate)]


def site_pyranometers(config: Config, available: Sequence[str]) -> list[str]:
    """Of the instruments and columns that give poa_global, the site's, and then those that may fill its gaps.

    One on a rear or in a group's own plane is left out, unless the site names it, or it is the only one in front.
    """
    ranked = [name for name in config.instruments if name in available]
    ranked += [name for name in available if name not in ranked]
    groups = config.groups.values()
    rear = {name for group in groups for name in named_among(group.rear_pyranometer, ranked)}
    in_other_plane = {name for group in groups for name in named_among(group.pyranometer, ranked)}
    front = [name for name in ranked if name not in rear]
    chosen = named_among(config.site.pyranometer, ranked) + [name for name in front if name not in in_other_plane]
    if not chosen and len(front) == 1 and config.site.pyranometer is None:
        return front
    return list(dict.fromkeys(chosen))
