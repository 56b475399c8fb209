"""The DataFrame that holds spectra: its standard form, its resampling, and the sum or difference of two.

Its columns are described in the package's docstring. A series is the part with one angle and one polarisation.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError

UNPOLARISED = "unpolarised"
SERIES = ["angle", "polarisation"]
COLUMNS = ["wavelength", *SERIES, "value", "u", "common_u"]
_ABSENT = {"angle": np.nan, "u": np.nan, "common_u": 0.0}
_SIGMA_PER_MAD = 1.4826  # for a normal distribution
_SECOND_DIFFERENCE_GAIN = np.sqrt(6)  # of white noise, from the weights 1, -2 and 1
_LEAST_POINTS_FOR_NOISE = 5
_ANGLE_TOLERANCE = 0.05
_SAME_GRID_SHARE = 0.5  # two series that share more of their wavelengths were measured on one grid


def as_numbers(values: ArrayLike, name: str) -> np.ndarray:
    """As floats, with at least one dimension."""
    try:
        return np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of one length.") from None


def require_spectrum(spectrum: pd.DataFrame) -> None:
    if not isinstance(spectrum, pd.DataFrame) or not {"wavelength", "value"} <= set(spectrum):
        raise InputError("a spectrum needs the columns wavelength and value.")


def tidy(spectrum: pd.DataFrame) -> pd.DataFrame:
    """With every column, in order, without missing points, and with repeats averaged."""
    require_spectrum(spectrum)
    extra = [name for name in ("clean", "time") if name in spectrum and spectrum[name].dtype.kind in "fi"]
    columns = _usable_points(spectrum, COLUMNS + extra)
    frame = pd.DataFrame(columns)
    # Most spectra are one rising series, and grouping one costs more than all else that is done with it.
    if _is_one_series(frame) and (np.diff(columns["wavelength"]) > 0).all() and np.isfinite(columns["u"]).all():
        return frame
    groups = frame.groupby([*SERIES, "wavelength"], dropna=False)
    mean, counts = groups.mean(), groups.size()
    if (counts > 1).any():
        stated = (mean["u"] ** 2 - mean["common_u"] ** 2).clip(lower=0)
        # Repeats that differ by more than their noise, as two glasses do, differ at all wavelengths alike.
        scatter = groups["value"].var().groupby(level=SERIES, dropna=False).transform("mean")
        noise = stated.groupby(level=SERIES, dropna=False).transform("mean").fillna(0)
        common = mean["common_u"] ** 2 + ((scatter - noise).clip(lower=0) / counts).fillna(0)
        mean["u"], mean["common_u"] = (stated / counts + common) ** 0.5, common**0.5
    frame = mean.reset_index()[COLUMNS + extra]
    for _, series in each_series(frame):
        unknown = series["u"].isna()
        if unknown.any():
            noise = roughness(series["value"].to_numpy())
            frame.loc[series.index[unknown], "u"] = np.hypot(noise, series["common_u"][unknown])
    return frame


def _usable_points(spectrum: pd.DataFrame, names: list[str]) -> dict[str, np.ndarray]:
    """The columns in `names`, at the points that have a wavelength and a value."""
    count = len(spectrum)
    columns = {}
    for name in names:
        if name == "polarisation":
            stated = np.char.lower(np.asarray(spectrum.get(name, [UNPOLARISED] * count), str))
            columns[name] = np.where(np.isin(stated, ["s", "p"]), stated, UNPOLARISED)
        elif name not in spectrum:
            columns[name] = np.full(count, _ABSENT[name])
        else:
            try:
                columns[name] = spectrum[name].to_numpy(float, na_value=np.nan)
            except (TypeError, ValueError):
                raise InputError(f"a spectrum's column {name} must hold numbers.") from None
    usable = np.isfinite(columns["wavelength"]) & np.isfinite(columns["value"])
    if not usable.any():
        raise InputError("the spectrum has no usable point. Measure it again.")
    return {name: values[usable] for name, values in columns.items()}


def _is_one_series(frame: pd.DataFrame) -> bool:
    return all(len(frame[name].unique()) == 1 for name in SERIES)


def each_series(frame: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The angle and polarisation of each series, and its rows."""
    parts = [frame] if _is_one_series(frame) else [rows for _, rows in frame.groupby(SERIES, dropna=False)]
    for series in parts:
        yield {name: series[name].iloc[0] for name in SERIES}, series


def roughness(values: np.ndarray) -> float:
    """The noise of a smooth curve, from its second differences. The median ignores a step."""
    if len(values) < _LEAST_POINTS_FOR_NOISE:
        return np.nan
    return float(_SIGMA_PER_MAD * np.median(np.abs(np.diff(values, 2))) / _SECOND_DIFFERENCE_GAIN)


def independent_variance(frame: pd.DataFrame) -> np.ndarray:
    """The part of the variance that is independent from point to point."""
    return np.maximum(frame["u"].to_numpy() ** 2 - frame["common_u"].to_numpy() ** 2, 0)


def resampled(series: pd.DataFrame, wavelength: np.ndarray) -> pd.DataFrame:
    """A series interpolated to these wavelengths, and NaN outside its range."""
    measured_nm = series["wavelength"].to_numpy()
    names = ("value", "u", "common_u")
    points = pd.DataFrame({name: np.interp(wavelength, measured_nm, series[name], np.nan, np.nan) for name in names})
    # Points drawn from one reading share its noise.
    readings = ((measured_nm >= wavelength.min()) & (measured_nm <= wavelength.max())).sum()
    points_per_reading = max(points["value"].count() / max(readings, 1), 1)
    return points.assign(u=np.sqrt(independent_variance(points) * points_per_reading + points["common_u"] ** 2))


def unpolarised(spectrum: pd.DataFrame) -> pd.DataFrame:
    """The spectrum for unpolarised light: the mean of s and p, where both were measured.

    Parameters
    ----------
    spectrum : DataFrame
        A spectrum with a column `polarisation`. An angle that was measured without a polariser is passed on.

    Returns
    -------
    DataFrame
        A spectrum.
    """
    frame = tidy(spectrum)
    plain, s, p = (frame[frame["polarisation"] == name] for name in (UNPOLARISED, "s", "p"))
    both = s.merge(p, on=["angle", "wavelength"], suffixes=("", "_p"))
    both = both[~both["angle"].isin(plain["angle"])]
    if both.empty and plain.empty:
        raise InputError("unpolarised light needs both s and p at one angle. Measure the other polarisation too.")
    common = (both["common_u"] + both["common_u_p"]) / 2
    variance = (both["u"] ** 2 - both["common_u"] ** 2 + both["u_p"] ** 2 - both["common_u_p"] ** 2).clip(lower=0) / 4
    means = {name: (both[name] + both[f"{name}_p"]) / 2 for name in ("value", "clean") if name in both}
    both = both.assign(polarisation=UNPOLARISED, u=(variance + common**2) ** 0.5, common_u=common, **means)
    return tidy(pd.concat([part for part in (plain, both[frame.columns]) if len(part)]))


def with_unpolarised(spectrum: pd.DataFrame) -> pd.DataFrame:
    """s and p as measured, and their mean where there are both."""
    frame = tidy(spectrum)
    polarised = frame[frame["polarisation"] != UNPOLARISED]
    if not polarised.duplicated(["angle", "wavelength"]).any():
        return frame
    return tidy(pd.concat([polarised, unpolarised(frame)]))


def combined(first: pd.DataFrame, second: pd.DataFrame, sign: int) -> pd.DataFrame:
    """first + sign · second where both were measured, with the second's value as `other`."""
    first, second = tidy(first), tidy(second)
    if not set(first["polarisation"]) & set(second["polarisation"]):
        first, second = unpolarised(first), unpolarised(second)
    parts = []
    for key, series in each_series(first):
        same_angle = np.isclose(second["angle"], key["angle"], atol=_ANGLE_TOLERANCE, equal_nan=True)
        other = second[(same_angle | second["angle"].isna()) & (second["polarisation"] == key["polarisation"])]
        if other.empty:
            continue
        is_shared = series["wavelength"].isin(other["wavelength"])
        if is_shared.mean() > _SAME_GRID_SHARE:
            series = series[is_shared]  # a point that one of them lacks is not made up
        series = series.reset_index(drop=True)
        other = resampled(other, series["wavelength"].to_numpy())
        errors = {name: np.hypot(series[name], other[name]) for name in ("u", "common_u")}
        value = series["value"] + sign * other["value"]
        parts.append(series[COLUMNS].assign(value=value, other=other["value"], **errors))
    result = pd.concat(parts).dropna(subset="value") if parts else pd.DataFrame()
    if result.empty:
        raise InputError("the two spectra share no angle, polarisation and wavelength. Measure both alike.")
    return result.reset_index(drop=True)
