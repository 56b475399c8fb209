"""Why a result is missing or doubtful, in words."""

from collections.abc import Iterator

import pandas as pd

from ...config.analysis import AnalysisSettings
from .corrections import LIT

_NOTABLE_STEPPED_SHARE = 0.02
_PLAUSIBLE_YIELD_RATIO = (0.3, 1.3)


def why_no_sweep_is_usable(sweeps: pd.DataFrame, settings: AnalysisSettings) -> str:
    lacks_temperature = (sweeps["p_mp"].gt(0) & sweeps["temp_cell"].isna() & sweeps["light"].gt(LIT)).any()
    if lacks_temperature and settings.cell_temperature != "auto":
        return f'No sweep has a cell temperature by the "{settings.cell_temperature}" method. Try "auto".'
    return "No sweep is usable yet. Ratios need sweeps in daylight, best about noon."


def remarks(
    sweeps: pd.DataFrame,
    midday: pd.DataFrame,
    module_days: pd.DataFrame,
    groups: pd.DataFrame,
    settings: AnalysisSettings,
) -> Iterator[str]:
    if sweeps["efficiency"].isna().all():
        yield "Efficiency, yield ratio and energy need irradiance and a temperature. A ratio to a cleaned peer doesn't."
    yield from _stepped(midday, settings)
    if groups.empty and settings.method == "default":
        yield "A soiling ratio needs a never-cleaned module, and a pyranometer or a cleaned module of its technology."
    elif groups.empty:
        yield "A soiling ratio needs a never-cleaned and a cleaned module of one technology. See the yield ratios."
    lacking = module_days["module"][module_days["status"] == "no reference"].unique()
    if len(lacking):
        missing = "no yield ratio" if settings.method == "default" else "an efficiency but no ratios"
        yield (
            f"The reference day has no sweeps of {', '.join(lacking)}, so they have {missing}. "
            "For that, wash all modules, and choose a new reference day."
        )
    usual = module_days.groupby("module", sort=False)["yield_ratio"].median().dropna()
    doubted = usual.index[~usual.between(*_PLAUSIBLE_YIELD_RATIO)]
    if len(doubted):
        yield (
            f"The yield ratio of {', '.join(doubted)} is too far from 100 % for dust. Check the reference day's "
            "sweeps and irradiance, and that the config's site and zone are those of the data."
        )


def _stepped(midday: pd.DataFrame, settings: AnalysisSettings) -> Iterator[str]:
    is_stepped = (midday["status"] == "stepped") & (midday["light"] > LIT)
    is_automatic = settings.use_stepped is None and settings.method == "default"
    for counts in (True, False):
        shares = (is_stepped & (midday["usable"] == counts)).groupby(midday["module"], observed=True).mean()
        notable = shares[shares > _NOTABLE_STEPPED_SHARE]
        if notable.empty or settings.use_stepped:
            continue
        which = f"Up to {notable.max():.0%} of the midday sweeps of {', '.join(map(str, notable.index))} are stepped"
        if counts:
            yield f"{which} all through their day, as from uneven dirt, so they count."
        else:
            reason = " for only a part of their day, as from shade," if is_automatic else ""
            yield f"{which}{reason} and were left out. If dirt is the cause, set analysis.use_stepped = true."
