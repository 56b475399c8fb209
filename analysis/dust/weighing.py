"""From repeated readings to changes in mass, with their variance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .slips import without_slips

_CARRIED = ("kind", "coating", "area_m2", "days")


@dataclass(frozen=True, kw_only=True)
class Weighing:
    """What is known of the balance and the method, beyond what the readings show.

    Attributes
    ----------
    readability_mg : float
        The balance's last digit [mg].
    repeatability_mg : float, optional
        The least scatter of one reading [mg]; by default the readability. Repeats that scatter more overrule it.
    drift_mg : float
        The standard error that all repeats of one step share, such as a zero that has moved [mg].
    blank_mismatch : float
        The least share by which a cloth's change with humidity differs from the blanks' [fraction].
    area_relative_u : float
        The relative standard uncertainty of the area [fraction].
    detection_k : float
        The detection limit, in standard uncertainties.
    """

    readability_mg: float = 0.1
    repeatability_mg: float | None = None
    drift_mg: float = 0.0
    blank_mismatch: float = 0.1
    area_relative_u: float = 0.0
    detection_k: float = 3.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < np.inf):
                raise InputError(f"{name} must be zero or more.")


def require(table: pd.DataFrame, names: Iterable[str]) -> None:
    """Refuse anything but a table with rows and with these columns."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"the weighings must be a DataFrame with the columns {', '.join(names)}.")
    missing = [name for name in names if name not in table]
    if missing:
        raise InputError(f"the table lacks {', '.join(missing)}. Add a column for each.")
    if table.empty:
        raise InputError("the table has no rows. Add one for each weighing.")


def samples_in(rows: pd.DataFrame, steps: Sequence[Sequence[str]], weighing: Weighing) -> pd.DataFrame:
    """One row for each date and sample, with the mean of each mass and its variance, as `<name>_var`.

    The scatter of repeats is pooled within each group of `steps`: three readings alone say little about it.
    """
    rows = rows.assign(kind=rows["kind"].fillna("cloth") if "kind" in rows else "cloth")
    if "date" not in rows and isinstance(rows.index, pd.DatetimeIndex):
        rows = rows.assign(date=rows.index).reset_index(drop=True)
    masses = [name for group in steps for name in group]
    for name in ("date", *_CARRIED, *masses):
        if name not in rows:
            rows[name] = None if name in ("date", "coating") else np.nan
    for name in ("area_m2", "days", *masses):
        try:
            rows[name] = rows[name].astype(float)
        except (TypeError, ValueError):
            raise InputError(f"the column {name} must hold numbers.") from None
    if rows["sample"].isna().any():
        raise InputError("a row has no sample name. Name it, or delete the row.")
    rows = without_slips(rows)
    groups = rows.groupby(["date", "sample"], sort=False, dropna=False)
    for name in _CARRIED:
        mixed = groups[name].transform("nunique") > 1
        if mixed.any():
            raise InputError(
                f"the rows of '{rows['sample'][mixed].iloc[0]}' differ in {name}. Rows with one name are repeats of "
                "one weighing: give other samples their own name or date."
            )
    samples = groups[list(_CARRIED)].first().astype({"area_m2": float, "days": float})
    repeatability = weighing.readability_mg if weighing.repeatability_mg is None else weighing.repeatability_mg
    for names in map(list, steps):
        counts = groups[names].count()
        freedom = (counts - 1).clip(lower=0).to_numpy()
        pooled = np.nansum(groups[names].var().to_numpy(float) * freedom) / max(freedom.sum(), 1)
        for name in names:
            samples[name] = groups[name].mean().astype(float)
            scatter = max(pooled, repeatability**2) / counts[name].where(counts[name] > 0)
            samples[f"{name}_var"] = scatter + weighing.readability_mg**2 / 12 + weighing.drift_mg**2
    samples = samples.reset_index()
    lacks_area = (samples["kind"] != "blank") & ~(samples["area_m2"] > 0)
    if lacks_area.any():
        raise InputError(f"'{samples['sample'][lacks_area].iloc[0]}' needs an area above zero. Give it in area_m2.")
    if (samples["kind"] == "blank").all():
        raise InputError("the table holds only blanks. Add the cloths that were used.")
    return samples


def change(samples: pd.DataFrame, before: str, after: str) -> tuple[pd.Series, pd.Series]:
    """The mass `after` less the mass `before`, and the variance of that."""
    return samples[after] - samples[before], samples[f"{before}_var"] + samples[f"{after}_var"]


def blank_correction(samples: pd.DataFrame, gain: pd.Series, variance: pd.Series, weighing: Weighing) -> pd.DataFrame:
    """For each sample: the mean change of its date's blanks, their count, and the variance that this adds."""
    correction = no_blank_correction(samples)
    is_blank = (samples["kind"] == "blank") & gain.notna()
    for _, day in samples.groupby("date", dropna=False):
        blanks = day.index[is_blank[day.index]]
        count = len(blanks)
        if not count:
            continue
        mean, weighing_variance = gain[blanks].mean(), variance[blanks].mean()
        observed_variance = gain[blanks].to_numpy().var(ddof=1) - weighing_variance if count > 1 else 0
        between_cloths = max(observed_variance, (weighing.blank_mismatch * mean) ** 2)
        correction.loc[day.index] = [mean, count, between_cloths + (between_cloths + weighing_variance) / count]
    if is_blank.any():  # the other dates' blanks show how far a date without any may be off
        correction.loc[correction["blanks"] == 0, "variance"] = (gain[is_blank] ** 2).mean()
    return correction


def no_blank_correction(samples: pd.DataFrame) -> pd.DataFrame:
    """As `blank_correction`, for a method that ignores blanks."""
    return pd.DataFrame({"blank_mg": np.nan, "blanks": 0, "variance": 0.0}, samples.index)
