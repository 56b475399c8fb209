"""Results over the weeks: Δτ against dust density, and coated against bare (Pedersen 2015, section 5.5.2)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError, suggest
from .._common import check_method
from ..statistics import p_value, slope_within_blocks, student_limit

_DENSITY, _DELTA = "density_mg_m2", "delta_tau"
_STATED = {_DENSITY: "density_u_mg_m2", _DELTA: "delta_tau_u"}


class LossLine(NamedTuple):
    """Δτ = intercept + slope · density. The slope is a fraction per mg/m²: times -1000, points lost per 10 mg/m²."""

    coating: str
    points: int
    status: str
    """One of "ok", "within the uncertainty" and "too few points"."""
    slope: float = np.nan
    slope_u: float = np.nan
    intercept: float = np.nan
    intercept_u: float = np.nan
    r_squared: float = np.nan
    p_value: float = np.nan
    detection_limit: float = np.nan
    """The least slope that these points would tell from none."""
    scatter: float = np.nan
    degrees_of_freedom: int = 0
    mean_density_mg_m2: float = np.nan
    density_range_mg_m2: tuple[float, float] = (np.nan, np.nan)

    def predict(self, density_mg_m2: ArrayLike, *, density_u_mg_m2: float = 0.0, level: float = 0.95) -> pd.DataFrame:
        """For a new sample: `delta_tau`, `delta_tau_u`, the interval `low` to `high`, and whether `extrapolated`."""
        density = np.atleast_1d(np.asarray(density_mg_m2, float))
        value = self.intercept + self.slope * density
        at_mean = max(self.intercept_u**2 - (self.slope_u * self.mean_density_mg_m2) ** 2, 0)
        away = self.slope_u * (density - self.mean_density_mg_m2)
        u = np.sqrt(self.scatter**2 + at_mean + away**2 + (self.slope * density_u_mg_m2) ** 2)
        half = u * student_limit(1, self.degrees_of_freedom, level)
        outside = (density < self.density_range_mg_m2[0]) | (density > self.density_range_mg_m2[1])
        found = {_DENSITY: density, _DELTA: value, "delta_tau_u": u, "low": value - half, "high": value + half}
        return pd.DataFrame(found | {"extrapolated": outside})


def loss_lines(weeks: pd.DataFrame, *, method: str = "default", level: float = 0.95) -> list[LossLine]:
    """The line of Δτ against density for each coating. It holds for that dust, within the densities seen.

    `weeks` has a row for each sample and week: `density_mg_m2` and `delta_tau`, and optionally `date`, `coating` and
    `density_u_mg_m2`. Noise in the density flattens a line; where it is stated, that is undone, by at most a factor
    of two. The uncertainty allows for errors that a date's samples share. Method "pedersen" fits plain least squares
    to each date's mean. `level` is the confidence behind `status` and `detection_limit`.
    """
    check_method(method, "pedersen")
    if missing := [name for name in _STATED if name not in weeks]:
        raise InputError(f"the table lacks {', '.join(missing)}. Add a column for each.")
    weeks, lines = _labelled(weeks), []
    for coating, own in weeks.groupby("coating", sort=False):
        own = own.dropna(subset=list(_STATED))
        if method == "pedersen":
            own = own.groupby("date")[list(_STATED)].mean().reset_index()
        lines.append(_line(str(coating), own, level))
    return lines


def lines_table(lines: list[LossLine]) -> pd.DataFrame:
    """A row for each line. The range of densities is left out, as a pair of numbers fits no cell."""
    return pd.DataFrame(lines).drop(columns="density_range_mg_m2", errors="ignore")


def _labelled(weeks: pd.DataFrame) -> pd.DataFrame:
    weeks = weeks.reset_index(drop=True)
    alone = pd.Series([f"row {row}" for row in weeks.index], dtype=object)
    return weeks.assign(
        date=weeks["date"].astype(str).where(weeks["date"].notna(), alone) if "date" in weeks else alone,
        coating=weeks["coating"].fillna("unnamed") if "coating" in weeks else "all",
    )


def _line(coating: str, rows: pd.DataFrame, level: float) -> LossLine:
    x, y, count = rows[_DENSITY].to_numpy(float), rows[_DELTA].to_numpy(float), len(rows)
    if count < 3 or not np.isfinite((plain := slope_within_blocks(y, x)).u):
        return LossLine(coating, count, "too few points")
    dx, dy = x - x.mean(), y - y.mean()
    noise = np.mean(rows[_STATED[_DENSITY]].fillna(0) ** 2) if _STATED[_DENSITY] in rows else 0.0
    reliability = max(1 - noise / x.var(ddof=1), 0.5)
    slope, freedom = plain.value / reliability, count - 2
    residual = dy - slope * dx
    scatter = float(np.sqrt(residual @ residual / freedom))
    slope_u, level_u = scatter / np.sqrt(dx @ dx) / reliability, scatter / np.sqrt(count)
    dates = np.unique(rows["date"], return_inverse=True)[1]
    if 3 <= (groups := int(dates.max()) + 1) < count:
        freedom = groups - 2
        by_date = [
            np.sqrt((np.bincount(dates, one) ** 2).sum() * groups / freedom) for one in (residual * dx, residual)
        ]
        slope_u, level_u = max(slope_u, by_date[0] / (dx @ dx) / reliability), max(level_u, by_date[1] / count)
    limit = student_limit(slope_u, freedom, level)
    return LossLine(
        coating,
        count,
        "ok" if abs(slope) > limit else "within the uncertainty",
        slope=float(slope),
        slope_u=float(slope_u),
        intercept=float(y.mean() - slope * x.mean()),
        intercept_u=float(np.hypot(level_u, slope_u * x.mean())),
        r_squared=float(plain.value**2 * (dx @ dx) / (dy @ dy)) if dy.any() else np.nan,
        p_value=p_value(slope / slope_u, freedom) if slope_u else float(slope == 0),
        detection_limit=limit,
        scatter=scatter,
        degrees_of_freedom=freedom,
        mean_density_mg_m2=float(x.mean()),
        density_range_mg_m2=(float(x.min()), float(x.max())),
    )


def compare_coatings(weeks: pd.DataFrame, *, reference: str = "bare", level: float = 0.95) -> pd.DataFrame:
    """Each coating less the `reference`, paired by `date`, so that the weather of a week cancels.

    Gives a row for each `coating` and `quantity` (density_mg_m2 and delta_tau, whichever `weeks` has): `weeks`,
    `reference_mean`, `difference`, `difference_u`, `p_value`, `detection_limit` at the confidence `level`, and
    `status`: "ok", "within the uncertainty" or "too few weeks". With one coating alone it is empty.
    """
    weeks, rows = _labelled(weeks), []
    coatings = list(weeks["coating"].unique())
    if len(coatings) > 1 and reference not in coatings:
        raise InputError(f"no coating is called '{reference}'. Name the reference. {suggest(reference, coatings)}")
    for coating in (one for one in coatings if one != reference and len(coatings) > 1):
        for quantity in (name for name in _STATED if name in weeks):
            pairs = weeks.groupby(["date", "coating"])[quantity].mean().unstack()[[reference, coating]].dropna()
            count, value, u, p, limit = len(pairs), np.nan, np.nan, np.nan, np.nan
            if count:
                values = pairs.to_numpy(float).ravel()
                value, u, p = slope_within_blocks(values, np.tile([0.0, 1.0], count), np.repeat(np.arange(count), 2))
                limit = student_limit(u, count - 1, level)
            status = "too few weeks" if count < 2 else "ok" if abs(value) > limit else "within the uncertainty"
            rows.append((coating, quantity, count, pairs[reference].mean(), value, u, p, limit, status))
    names = "coating quantity weeks reference_mean difference difference_u p_value detection_limit status"
    return pd.DataFrame(rows, columns=names.split())
