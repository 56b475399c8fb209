"""Means over a campaign's clear days."""

import pandas as pd

from .layout import GROUP


def published_group_means(group_days: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """For each comparison: its mean, lowest and latest soiling ratio, and the energy that it lost."""
    rows = []
    for key, own in group_days.groupby(GROUP, sort=False):
        clear = own[own["status"] == "clear"]
        used = (clear if len(clear) else own).dropna(subset="soiling_ratio")
        if used.empty:
            continue
        lowest, latest = used.sort_values("soiling_ratio").iloc[0], used.iloc[-1]
        rows.append(
            dict(zip(GROUP, key, strict=True))
            | {
                "days": len(used),
                "mean_soiling_ratio": used["soiling_ratio"].mean(),
                "mean_soiling_ratio_u": used["soiling_ratio_u"].mean(),
                "lowest_soiling_ratio": lowest["soiling_ratio"],
                "lowest_soiling_ratio_u": lowest["soiling_ratio_u"],
                "lowest_date": lowest["date"],
                "latest_soiling_ratio": latest["soiling_ratio"],
                "latest_date": latest["date"],
                "energy_loss": months["energy_loss"][months["series"] == key[0]].astype(float).sum(min_count=1),
            }
        )
    return pd.DataFrame(rows)


def module_means(
    module_days: pd.DataFrame, days: pd.DataFrame, modules: pd.DataFrame, soiling: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Each module's mean over the clear days, or over all days if none was clear.

    `soiling` holds the default method's own means by module, which replace those of the soiling ratio.
    """
    clear = module_days["date"].isin(days.index[days["status"] == "clear"])
    names = [name + end for name in ("efficiency", "yield_ratio", "soiling_ratio") for end in ("", "_u")]
    means = (module_days[clear] if clear.any() else module_days).groupby("module")[names].mean()
    table = modules[["technology", "group"]].join(means)
    if soiling is not None:
        table = table.assign(**{str(name): column for name, column in soiling.items()})
    table["share_of_rating"] = table["efficiency"] * 1000 * modules["area"] / modules["p_stc"]
    return table.reset_index()
