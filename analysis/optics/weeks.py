"""Results over the weeks: Δτ against dust density, and coated against bare (Pedersen 2015, section 5.5.2)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError, suggest
from .._common import check_method
from ..statistics import p_value, slope_within_blocks, student_limit
from .spectrum import as_numbers

_DENSITY, _DELTA = "density_mg_m2", "delta_tau"
_DENSITY_U = "density_u_mg_m2"
_QUANTITIES = [_DENSITY, _DELTA]
_LEAST_POINTS = 3  # for a line with an uncertainty
_LEAST_RELIABILITY = 0.5  # so that noise in the density steepens a line by at most a factor of two
_COMPARISON_COLUMNS = [
    "coating",
    "quantity",
    "weeks",
    "reference_mean",
    "difference",
    "difference_u",
    "p_value",
    "detection_limit",
    "status",
]


class LossLine(NamedTuple):
    """The line Δτ = intercept + slope · density, for one coating.

    Attributes
    ----------
    coating : str
        The coating's name.
    points : int
        How many points were fitted.
    status : str
        "ok", "within the uncertainty" or "too few points".
    slope, slope_u : float
        The slope and its standard uncertainty [1/(mg/m²)]. Times -1000, it is the points lost per 10 mg/m².
    intercept, intercept_u : float
        Δτ without dust, and its standard uncertainty [fraction].
    r_squared : float
        The share of the variance of Δτ that density explains.
    p_value : float
        Of the slope, against none.
    detection_limit : float
        The least slope that these points would tell from none [1/(mg/m²)].
    scatter : float
        The standard deviation of the points about the line [fraction].
    degrees_of_freedom : int
        Of the uncertainties.
    mean_density_mg_m2 : float
        The mean of the densities that were fitted [mg/m²].
    density_range_mg_m2 : pair of float
        The lowest and the highest of them [mg/m²].
    """

    coating: str
    points: int
    status: str
    slope: float = np.nan
    slope_u: float = np.nan
    intercept: float = np.nan
    intercept_u: float = np.nan
    r_squared: float = np.nan
    p_value: float = np.nan
    detection_limit: float = np.nan
    scatter: float = np.nan
    degrees_of_freedom: int = 0
    mean_density_mg_m2: float = np.nan
    density_range_mg_m2: tuple[float, float] = (np.nan, np.nan)

    def predict(self, density_mg_m2: ArrayLike, *, density_u_mg_m2: float = 0.0, level: float = 0.95) -> pd.DataFrame:
        """Δτ for a new sample with this much dust.

        Parameters
        ----------
        density_mg_m2 : array-like
            Dust densities [mg/m²].
        density_u_mg_m2 : float
            Their standard uncertainty [mg/m²].
        level : float
            The confidence of the interval.

        Returns
        -------
        DataFrame
            `density_mg_m2`, `delta_tau` [fraction], `delta_tau_u`, the interval from `low` to `high`, and whether it is
            `extrapolated`.
        """
        density = as_numbers(density_mg_m2, "the densities")
        value = self.intercept + self.slope * density
        variance_at_mean = max(self.intercept_u**2 - (self.slope_u * self.mean_density_mg_m2) ** 2, 0)
        slope_error = self.slope_u * (density - self.mean_density_mg_m2)
        u = np.sqrt(self.scatter**2 + variance_at_mean + slope_error**2 + (self.slope * density_u_mg_m2) ** 2)
        margin = u * student_limit(1, self.degrees_of_freedom, level)
        lowest, highest = self.density_range_mg_m2
        return pd.DataFrame(
            {
                _DENSITY: density,
                _DELTA: value,
                "delta_tau_u": u,
                "low": value - margin,
                "high": value + margin,
                "extrapolated": (density < lowest) | (density > highest),
            }
        )


def loss_lines(weeks: pd.DataFrame, *, method: str = "default", level: float = 0.95) -> list[LossLine]:
    """Fit the line of Δτ against dust density, for each coating.

    Parameters
    ----------
    weeks : DataFrame
        A row for each sample and week: `density_mg_m2` and `delta_tau` [fraction], and optionally `coating`,
        `density_u_mg_m2` and `date`, which may also be a DatetimeIndex.
    method : {"default", "pedersen"}
        "pedersen" fits plain least squares to each date's mean.
    level : float
        The confidence behind `status` and `detection_limit`.

    Returns
    -------
    list of LossLine

    Notes
    -----
    A line holds for that dust, within the densities seen. Noise in the density flattens a line; where it is stated,
    that is undone, by at most a factor of two. The uncertainty allows for errors that a date's samples share.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 5.5.2.

    Examples
    --------
    >>> import pandas as pd
    >>> weeks = pd.DataFrame({"density_mg_m2": [20, 60, 100], "delta_tau": [-0.0021, -0.0058, -0.0101]})
    >>> (line,) = loss_lines(weeks)
    >>> round(-1000 * line.slope, 3)
    0.1
    """
    check_method(method, "pedersen")
    weeks = _with_date_and_coating(weeks)
    missing = [name for name in _QUANTITIES if name not in weeks]
    if missing:
        raise InputError(f"the table lacks {', '.join(missing)}. Add a column for each.")
    lines = []
    for coating, rows in weeks.groupby("coating", sort=False):
        rows = rows.dropna(subset=_QUANTITIES)
        if method == "pedersen":
            rows = rows.groupby("date")[_QUANTITIES].mean().reset_index()
        lines.append(_line(str(coating), rows, level))
    return lines


def lines_table(lines: list[LossLine]) -> pd.DataFrame:
    """A row for each line. The range of densities is left out, as a pair of numbers fits no cell."""
    return pd.DataFrame(lines).drop(columns="density_range_mg_m2", errors="ignore")


def _with_date_and_coating(weeks: pd.DataFrame) -> pd.DataFrame:
    """With both columns filled in. A row without a date shares its week with no other."""
    if not isinstance(weeks, pd.DataFrame):
        raise InputError("the weeks must be a DataFrame, with a row for each sample and week.")
    if "date" not in weeks and isinstance(weeks.index, pd.DatetimeIndex):
        weeks = weeks.assign(date=weeks.index)
    weeks = weeks.reset_index(drop=True)
    row_names = pd.Series([f"row {row}" for row in weeks.index], dtype=object)
    return weeks.assign(
        date=weeks["date"].astype(str).where(weeks["date"].notna(), row_names) if "date" in weeks else row_names,
        coating=weeks["coating"].fillna("unnamed") if "coating" in weeks else "all",
    )


def _line(coating: str, rows: pd.DataFrame, level: float) -> LossLine:
    x, y, count = as_numbers(rows[_DENSITY], _DENSITY), as_numbers(rows[_DELTA], _DELTA), len(rows)
    if count < _LEAST_POINTS:
        return LossLine(coating, count, "too few points")
    least_squares = slope_within_blocks(y, x)
    if not np.isfinite(least_squares.u):
        return LossLine(coating, count, "too few points")
    dx, dy = x - x.mean(), y - y.mean()

    # Regression dilution: noise in x flattens the line by the share of the variance of x that is real.
    noise_variance = np.mean(rows[_DENSITY_U].fillna(0) ** 2) if _DENSITY_U in rows else 0.0
    reliability = max(1 - noise_variance / x.var(ddof=1), _LEAST_RELIABILITY)
    slope = least_squares.value / reliability
    residual = dy - slope * dx
    freedom = count - 2
    scatter = float(np.sqrt(residual @ residual / freedom))
    slope_u = scatter / np.sqrt(dx @ dx) / reliability
    level_u = scatter / np.sqrt(count)

    # Cluster-robust errors, where several samples share a date and so may share an error.
    dates, date_of_row = np.unique(rows["date"], return_inverse=True)
    if _LEAST_POINTS <= len(dates) < count:
        freedom = len(dates) - 2

        def u_of_sum(terms: np.ndarray) -> float:
            return np.sqrt((np.bincount(date_of_row, terms) ** 2).sum() * len(dates) / freedom)

        slope_u = max(slope_u, u_of_sum(residual * dx) / (dx @ dx) / reliability)
        level_u = max(level_u, u_of_sum(residual) / count)
    limit = student_limit(slope_u, freedom, level)
    return LossLine(
        coating,
        count,
        "ok" if abs(slope) > limit else "within the uncertainty",
        slope=float(slope),
        slope_u=float(slope_u),
        intercept=float(y.mean() - slope * x.mean()),
        intercept_u=float(np.hypot(level_u, slope_u * x.mean())),
        r_squared=float(least_squares.value**2 * (dx @ dx) / (dy @ dy)) if dy.any() else np.nan,
        p_value=p_value(slope / slope_u, freedom) if slope_u else float(slope == 0),
        detection_limit=limit,
        scatter=scatter,
        degrees_of_freedom=freedom,
        mean_density_mg_m2=float(x.mean()),
        density_range_mg_m2=(float(x.min()), float(x.max())),
    )


def compare_coatings(weeks: pd.DataFrame, *, reference: str = "bare", level: float = 0.95) -> pd.DataFrame:
    """Each coating less a reference, paired by date so that the weather of a week cancels.

    Parameters
    ----------
    weeks : DataFrame
        A row for each sample and week: `coating`, `date` or a DatetimeIndex, and `density_mg_m2`, `delta_tau` or both.
    reference : str
        The coating to compare the others with.
    level : float
        The confidence behind `status` and `detection_limit`.

    Returns
    -------
    DataFrame
        A row for each `coating` and `quantity`: `weeks`, `reference_mean`, `difference`, `difference_u`, `p_value`,
        `detection_limit` and `status`, which is "ok", "within the uncertainty" or "too few weeks". Values are in the
        quantity's own unit. With one coating alone it is empty.
    """
    weeks = _with_date_and_coating(weeks)
    coatings = list(weeks["coating"].unique())
    rows = []
    if len(coatings) > 1:
        if reference not in coatings:
            raise InputError(f"no coating is called '{reference}'. Name the reference. {suggest(reference, coatings)}")
        quantities = [name for name in _QUANTITIES if name in weeks]
        coatings.remove(reference)
        for coating in coatings:
            rows += [_paired_comparison(weeks, reference, coating, quantity, level) for quantity in quantities]
    return pd.DataFrame(rows, columns=_COMPARISON_COLUMNS)


def _paired_comparison(weeks: pd.DataFrame, reference: str, coating: str, quantity: str, level: float) -> tuple:
    """A paired t-test on the dates that have both coatings, as a row of _COMPARISON_COLUMNS."""
    pairs = weeks.groupby(["date", "coating"])[quantity].mean().unstack()[[reference, coating]].dropna()
    count = len(pairs)
    difference = u = p = limit = np.nan
    if count:
        is_coated = np.tile([0.0, 1.0], count)
        pair_number = np.repeat(np.arange(count), 2)
        difference, u, p = slope_within_blocks(pairs.to_numpy(float).ravel(), is_coated, pair_number)
        limit = student_limit(u, count - 1, level)
    if count < 2:
        status = "too few weeks"
    elif abs(difference) > limit:
        status = "ok"
    else:
        status = "within the uncertainty"
    return coating, quantity, count, pairs[reference].mean(), difference, u, p, limit, status
