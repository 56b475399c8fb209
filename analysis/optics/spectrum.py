"""The frame that holds spectra, and sums of two of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError

UNPOLARISED = "unpolarised"
SERIES = ["angle", "polarisation"]
COLUMNS = ["wavelength", *SERIES, "value", "u", "common_u"]
_ABSENT = {"angle": np.nan, "u": np.nan, "common_u": 0.0}


def tidy(spectrum: pd.DataFrame) -> pd.DataFrame:
    """With every column, in order, without missing points, and with repeats averaged."""
    if not {"wavelength", "value"} <= set(spectrum):
        raise InputError("a spectrum needs the columns wavelength and value.")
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
    for _, own in each_series(frame):
        if (unknown := own["u"].isna()).any():
            frame.loc[own.index[unknown], "u"] = np.hypot(roughness(own["value"].to_numpy()), own["common_u"][unknown])
    return frame


def _usable_points(spectrum: pd.DataFrame, names: list[str]) -> dict[str, np.ndarray]:
    count = len(spectrum)
    columns = {
        name: spectrum[name].to_numpy(float, na_value=np.nan) if name in spectrum else np.full(count, _ABSENT[name])
        for name in names
        if name != "polarisation"
    }
    lights = np.char.lower(np.asarray(spectrum.get("polarisation", [UNPOLARISED] * count), str))
    columns["polarisation"] = np.where(np.isin(lights, ["s", "p"]), lights, UNPOLARISED)
    if not (usable := np.isfinite(columns["wavelength"]) & np.isfinite(columns["value"])).any():
        raise InputError("the spectrum has no usable point. Measure it again.")
    return {name: columns[name][usable] for name in names}


def _is_one_series(frame: pd.DataFrame) -> bool:
    return all(len(frame[name].unique()) == 1 for name in SERIES)


def each_series(frame: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    for own in [frame] if _is_one_series(frame) else (own for _, own in frame.groupby(SERIES, dropna=False)):
        yield {name: own[name].iloc[0] for name in SERIES}, own


def roughness(values: np.ndarray) -> float:
    """The noise of a smooth curve, from its second differences. The median ignores a step."""
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6)) if len(values) > 4 else np.nan


def own_variance(frame: pd.DataFrame) -> np.ndarray:
    """The part that is independent from point to point."""
    return np.maximum(frame["u"].to_numpy() ** 2 - frame["common_u"].to_numpy() ** 2, 0)


def resampled(series: pd.DataFrame, wavelength: np.ndarray) -> pd.DataFrame:
    """NaN outside its range."""
    known = series["wavelength"].to_numpy()
    names = ("value", "u", "common_u")
    found = pd.DataFrame({name: np.interp(wavelength, known, series[name], np.nan, np.nan) for name in names})
    # Points drawn from one reading share its noise.
    inside = ((known >= wavelength.min()) & (known <= wavelength.max())).sum()
    reuse = max(found["value"].count() / max(inside, 1), 1)
    return found.assign(u=np.sqrt(own_variance(found) * reuse + found["common_u"] ** 2))


def unpolarised(spectrum: pd.DataFrame) -> pd.DataFrame:
    """The mean of s and p, where both were measured. An angle measured without a polariser is passed on."""
    frame = tidy(spectrum)
    plain, s, p = (frame[frame["polarisation"] == name] for name in (UNPOLARISED, "s", "p"))
    both = s.merge(p, on=["angle", "wavelength"], suffixes=("", "_p"))
    both = both[~both["angle"].isin(plain["angle"])]
    if both.empty and plain.empty:
        raise InputError("unpolarised light needs both s and p at one angle. Measure the other polarisation too.")
    common = (both["common_u"] + both["common_u_p"]) / 2
    own = (both["u"] ** 2 - both["common_u"] ** 2 + both["u_p"] ** 2 - both["common_u_p"] ** 2).clip(lower=0) / 4
    means = {name: (both[name] + both[f"{name}_p"]) / 2 for name in ("value", "clean") if name in both}
    both = both.assign(polarisation=UNPOLARISED, u=(own + common**2) ** 0.5, common_u=common, **means)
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
    for key, own in each_series(first):
        same = np.isclose(second["angle"], key["angle"], atol=0.05, equal_nan=True) | second["angle"].isna()
        if (other := second[same & (second["polarisation"] == key["polarisation"])]).empty:
            continue
        if (shared := own["wavelength"].isin(other["wavelength"])).mean() > 0.5:
            own = own[shared]  # one grid: a missing point stays missing
        own, other = own.reset_index(drop=True), resampled(other, own["wavelength"].to_numpy())
        errors = {name: np.hypot(own[name], other[name]) for name in ("u", "common_u")}
        parts.append(own[COLUMNS].assign(value=own["value"] + sign * other["value"], other=other["value"], **errors))
    if not parts or (found := pd.concat(parts).dropna(subset="value")).empty:
        raise InputError("the two spectra share no angle, polarisation and wavelength. Measure both alike.")
    return found.reset_index(drop=True)
