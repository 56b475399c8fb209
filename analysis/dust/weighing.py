"""From repeated readings to changes in mass, with their variance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...config.errors import InputError

_CARRIED = ("kind", "coating", "area_m2", "days")


@dataclass(frozen=True, kw_only=True)
class Weighing:
    """What is known of the balance and the method, beyond what the readings show."""

    readability_mg: float = 0.1
    """The balance's last digit."""
    repeatability_mg: float | None = None
    """The least scatter of one reading; by default the readability. Repeats that scatter more overrule it."""
    drift_mg: float = 0.0
    """The standard error that all repeats of one step share, such as a zero that has moved."""
    blank_mismatch: float = 0.1
    """The least share by which a cloth's change with humidity differs from the blanks'."""
    area_relative_u: float = 0.0
    detection_k: float = 3.0
    """The detection limit, in standard uncertainties."""

    def __post_init__(self) -> None:
        if bad := [name for name, value in vars(self).items() if value is not None and not 0 <= value < np.inf]:
            raise InputError(f"{bad[0]} must be zero or more.")


def require(table: pd.DataFrame, names: Iterable[str]) -> None:
    if missing := [name for name in names if name not in table]:
        raise InputError(f"the table lacks {', '.join(missing)}. Add a column for each.")
    if table.empty:
        raise InputError("the table has no rows. Add one for each weighing.")


def samples_in(rows: pd.DataFrame, steps: Sequence[Sequence[str]], weighing: Weighing) -> pd.DataFrame:
    """One row for each date and sample, with the mean of each mass and its variance, as `<name>_var`.

    The scatter of repeats is pooled within each group of `steps`: three readings alone say little about it.
    """
    rows = rows.assign(kind=rows["kind"].fillna("cloth") if "kind" in rows else "cloth")
    for name in ("date", *_CARRIED, *(name for group in steps for name in group)):
        if name not in rows:
            rows[name] = None if name in ("date", "coating") else np.nan
    if rows["sample"].isna().any():
        raise InputError("a row has no sample name. Name it, or delete the row.")
    groups = rows.groupby(["date", "sample"], sort=False, dropna=False)
    for name in _CARRIED:
        if (mixed := groups[name].transform("nunique") > 1).any():
            raise InputError(
                f"the rows of '{rows['sample'][mixed].iloc[0]}' differ in {name}. Rows with one name are repeats of "
                "one weighing: give other samples their own name or date."
            )
    samples = groups[list(_CARRIED)].first().astype({"area_m2": float, "days": float})
    least = weighing.readability_mg if weighing.repeatability_mg is None else weighing.repeatability_mg
    for names in map(list, steps):
        counts = groups[names].count()
        freedom = (counts - 1).clip(lower=0).to_numpy()
        pooled = np.nansum(groups[names].var().to_numpy(float) * freedom) / max(freedom.sum(), 1)
        for name in names:
            samples[name] = groups[name].mean().astype(float)
            scatter = max(pooled, least**2) / counts[name].where(counts[name] > 0)
            samples[f"{name}_var"] = scatter + weighing.readability_mg**2 / 12 + weighing.drift_mg**2
    samples = samples.reset_index()
    if (bad := (samples["kind"] != "blank") & ~(samples["area_m2"] > 0)).any():
        raise InputError(f"'{samples['sample'][bad].iloc[0]}' needs an area above zero. Give it in area_m2.")
    if (samples["kind"] == "blank").all():
        raise InputError("the table holds only blanks. Add the cloths that were used.")
    return samples


def change(samples: pd.DataFrame, before: str, after: str) -> tuple[pd.Series, pd.Series]:
    return samples[after] - samples[before], samples[f"{before}_var"] + samples[f"{after}_var"]


def blank_correction(samples: pd.DataFrame, gain: pd.Series, variance: pd.Series, weighing: Weighing) -> pd.DataFrame:
    """For each sample: the mean change of its date's blanks, their count, and the variance that this adds."""
    found = pd.DataFrame({"blank_mg": np.nan, "blanks": 0, "variance": 0.0}, samples.index)
    is_blank = (samples["kind"] == "blank") & gain.notna()
    for _, day in samples.groupby("date", dropna=False):
        if count := len(own := day.index[is_blank[day.index]]):
            mean, noise = gain[own].mean(), variance[own].mean()
            between = max(gain[own].to_numpy().var(ddof=1) - noise, 0) if count > 1 else 0
            between = max(between, (weighing.blank_mismatch * mean) ** 2)
            found.loc[day.index] = [mean, count, between + (between + noise) / count]
    if is_blank.any():  # the other dates' blanks show how far a date without any may be off
        found.loc[found["blanks"] == 0, "variance"] = (gain[is_blank] ** 2).mean()
    return found
