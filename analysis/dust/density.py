"""Dust density by cloth (Øgaard 2016, section 3.4.1), by glass and by tube (Pedersen 2015, sections 4.2 and 4.5)."""

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .._common import check_method
from .weighing import Weighing, blank_correction, change, no_blank_correction, require, samples_in

_OGAARD_OFFSET_MG_M2 = 20.0
_DEFAULT_WEIGHING = Weighing()
_GLASS = ("glass_before_mg", "glass_scanned_mg", "glass_wiped_mg")
_RAG = ("rag_before_mg", "rag_after_mg")
_LEAST_GAPS_FOR_EXCESS = 4  # with fewer samples, one that disagrees would excuse itself
_CHANGES = ("scan_change_mg", "glass_change_mg", "rag_change_mg")


def cloth_density(
    weighings: pd.DataFrame,
    weighing: Weighing = _DEFAULT_WEIGHING,
    *,
    method: str = "default",
    offset_mg_m2: float | None = None,
) -> pd.DataFrame:
    """The dust that cloths took up, less the mean change of the unused blanks.

    Parameters
    ----------
    weighings : DataFrame
        `sample`, `mass_before_mg`, `mass_after_mg` and `area_m2`, and optionally `kind` ("cloth" or "blank"), `days`
        since cleaning, `coating` and `date`, which may also be a DatetimeIndex. A repeated weighing is a repeated row,
        with NaN where one step has fewer repeats. Blanks apply to their own date.
    weighing : Weighing, optional
        What is known of the balance.
    method : {"default", "ogaard"}
        "ogaard" is that of table 4-10 of [1]_: blanks are ignored, and the offset is 20 instead of 0.
    offset_mg_m2 : float, optional
        What to add to each density [mg/m²].

    Returns
    -------
    DataFrame
        A row for each cloth: `date`, `sample`, `coating`, `area_m2`, `days`, `dust_mg`, `dust_u_mg`, `density_mg_m2`,
        `density_u_mg_m2`, `detection_limit_mg_m2`, `rate_mg_m2_day`, `rate_u_mg_m2_day`, `status`, `blank_mg` and
        `blanks`.

    Notes
    -----
    Where no blank was weighed at all, the uncertainty can't cover humidity. A mass that is over five times, or under
    a fifth of, the same cloth's other masses is a slip and counts as missing. For a blank the factor is 1.5.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, section 3.4.1.

    Examples
    --------
    >>> import pandas as pd
    >>> weighings = pd.DataFrame({"sample": ["A", "unused"], "kind": ["cloth", "blank"], "area_m2": 0.5})
    >>> weighings = weighings.assign(mass_before_mg=[2500, 2600], mass_after_mg=[2515, 2595])
    >>> cloth_density(weighings)["density_mg_m2"].tolist()
    [40.0]
    """
    check_method(method, "ogaard")
    require(weighings, ("sample", "mass_before_mg", "mass_after_mg", "area_m2"))
    samples = samples_in(weighings, [("mass_before_mg", "mass_after_mg")], weighing)
    unknown = sorted(set(samples["kind"]) - {"cloth", "blank"})
    if unknown:
        raise InputError(f"'{unknown[0]}' is no kind of weighing. {suggest(str(unknown[0]), ['cloth', 'blank'])}")
    gain, variance = change(samples, "mass_before_mg", "mass_after_mg")
    if method == "ogaard":
        blank, usual_offset = no_blank_correction(samples), _OGAARD_OFFSET_MG_M2
    else:
        blank, usual_offset = blank_correction(samples, gain, variance, weighing), 0.0
    offset = usual_offset if offset_mg_m2 is None else offset_mg_m2
    dust = gain - blank["blank_mg"].fillna(0) + offset * samples["area_m2"]
    densities = _densities(samples, dust, variance + blank["variance"], weighing).join(blank[["blank_mg", "blanks"]])
    return densities[samples["kind"] != "blank"].reset_index(drop=True)


def tube_density(weighings: pd.DataFrame, weighing: Weighing = _DEFAULT_WEIGHING) -> pd.DataFrame:
    """The density of dust that was dropped through a tube and wiped up.

    Parameters
    ----------
    weighings : DataFrame
        As for `cloth_density`, with the tube's inner `radius_m` in place of the area.
    weighing : Weighing, optional
        What is known of the balance.

    Returns
    -------
    DataFrame
        The columns of `cloth_density`.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 4.5.
    """
    require(weighings, ("radius_m",))
    if (weighings["radius_m"] <= 0).any():
        raise InputError("a tube's radius must be above zero. Correct it.")
    return cloth_density(weighings.assign(area_m2=np.pi * weighings["radius_m"] ** 2), weighing)


def glass_density(
    weighings: pd.DataFrame, weighing: Weighing = _DEFAULT_WEIGHING, *, method: str = "default"
) -> pd.DataFrame:
    """The dust on a glass during its scan: the mean of what the glass lost and what the rag gained in wiping.

    Parameters
    ----------
    weighings : DataFrame
        `sample`, `area_m2` and the masses `glass_before_mg`, `glass_scanned_mg`, `glass_wiped_mg`, `rag_before_mg`
        and `rag_after_mg`; or, in their place, `scan_change_mg`, `glass_change_mg` and `rag_change_mg`, each after
        less before. Repeats, `date`, `days`, `coating` and blank rags are as in `cloth_density`. Where glass or rag
        is missing the other stands alone, as the rag does where `glass_settled` is false.
    weighing : Weighing, optional
        What is known of the balance.
    method : {"default", "pedersen"}
        "pedersen" ignores blanks, and takes the coating's mean where `fell_off_mg` is missing.

    Returns
    -------
    DataFrame
        The columns of `cloth_density`, and `glass_loss_mg`, `rag_gain_mg`, `fell_off_mg`, `total_mg_m2` and
        `total_u_mg_m2`. The total adds what fell off during the scan.

    Notes
    -----
    The uncertainty covers how far glass and rag disagree. Eq. 22 of [1]_ adds a loss and a gain with their signs;
    here both count as dust.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 4.2.
    """
    check_method(method, "pedersen")
    require(weighings, ("sample", "area_m2"))
    if "glass_settled" in weighings:
        settled = weighings["glass_settled"].astype("boolean").fillna(True).astype(bool)
        of_glass = [name for name in (*_GLASS, *_CHANGES[:2]) if name in weighings]
        weighings = weighings.assign(**{name: weighings[name].where(settled) for name in of_glass})
    samples = samples_in(weighings, [_GLASS, _RAG, _CHANGES], weighing)

    def step(before: str, after: str, given: str) -> tuple[pd.Series, pd.Series]:
        """A change in mass and its variance: from two masses, or else as the column `given` states it."""
        value, variance = change(samples, before, after)
        return value.fillna(samples[given]), variance.fillna(2 * samples[f"{given}_var"])

    scan_change, scan_var = step("glass_before_mg", "glass_scanned_mg", "scan_change_mg")
    glass_change, glass_var = step("glass_scanned_mg", "glass_wiped_mg", "glass_change_mg")
    rag_change, rag_var = step("rag_before_mg", "rag_after_mg", "rag_change_mg")
    if method == "pedersen":
        blank = no_blank_correction(samples)
    else:
        blank = blank_correction(samples, rag_change, rag_var, weighing)
    glass_loss, fell_off = -glass_change, -scan_change
    rag_gain = rag_change - blank["blank_mg"].fillna(0)
    rag_var = rag_var + blank["variance"]

    # Glass and rag weigh the same dust, so their gaps show the errors that repeats can't.
    is_sample = samples["kind"] != "blank"
    gap = (glass_loss - rag_gain).where(is_sample)
    gap_var = glass_var + rag_var
    excess_var = max(float((gap**2 - gap_var).mean()), 0) if gap.notna().any() else 0.0
    allowed_var = gap_var + excess_var if gap.count() >= _LEAST_GAPS_FOR_EXCESS else gap_var
    disagree = gap**2 > weighing.detection_k**2 * allowed_var
    mean_of_both_var = (gap_var + excess_var).where(~disagree, np.maximum(gap**2, gap_var + excess_var)) / 4
    dust_var = mean_of_both_var.fillna(rag_var + excess_var).fillna(glass_var + excess_var)
    dust = pd.concat([glass_loss, rag_gain], axis=1).mean(axis=1)
    densities = _densities(samples, dust, dust_var, weighing)
    densities.loc[disagree, "status"] = "glass and rag disagree"

    # The weighing after the scan enters the two losses with opposite signs, so they are anticorrelated.
    weight_of_glass = np.select([glass_loss.isna(), rag_gain.isna()], [0.0, 1.0], 0.5)
    after_scan_var = samples["glass_scanned_mg_var"].fillna(glass_var / 2).fillna(0)
    total_var = dust_var + scan_var + excess_var - after_scan_var * (2 * weight_of_glass)
    if method == "pedersen":
        same_coating = fell_off.groupby(samples["coating"].fillna(""))
        total_var = total_var.fillna(dust_var + same_coating.transform("var"))
        fell_off = fell_off.fillna(same_coating.transform("mean"))
    total = _densities(samples, dust + fell_off, total_var, weighing)
    densities = densities.join(blank[["blank_mg", "blanks"]]).assign(
        glass_loss_mg=glass_loss,
        rag_gain_mg=rag_gain,
        fell_off_mg=fell_off,
        total_mg_m2=total["density_mg_m2"],
        total_u_mg_m2=total["density_u_mg_m2"],
    )
    return densities[is_sample].reset_index(drop=True)


def mean_by_coating(densities: pd.DataFrame, *, detection_k: float = 3.0) -> pd.DataFrame:
    """The mean dust density of each date and coating.

    Parameters
    ----------
    densities : DataFrame
        The result of `cloth_density`, `glass_density` or `tube_density`.
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    DataFrame
        `date`, `coating`, `samples`, `density_mg_m2`, `density_u_mg_m2` and `detection_limit_mg_m2`, and the total
        where there is one. The uncertainty is the larger of the stated one and that from the samples' scatter.
    """
    require(densities, ("date", "coating", "density_mg_m2", "density_u_mg_m2", "blanks"))
    quantities = [name for name in ("density", "total") if f"{name}_mg_m2" in densities]
    has_blanks = densities["blanks"].any()
    rows = []
    for (date, coating), samples in densities.groupby(["date", "coating"], sort=False, dropna=False):
        row = {"date": date, "coating": coating, "samples": int(samples["density_mg_m2"].count())}
        for name in quantities:
            values = samples[f"{name}_mg_m2"]
            root_count = np.sqrt(max(values.count(), 1))
            stated_u = samples[f"{name}_u_mg_m2"].mean()
            if not has_blanks:  # the error of the blanks is shared, and does not average out
                stated_u /= root_count
            row[f"{name}_mg_m2"] = values.mean()
            row[f"{name}_u_mg_m2"] = np.fmax(stated_u, values.std() / root_count)
        rows.append(row | {"detection_limit_mg_m2": detection_k * row["density_u_mg_m2"]})
    return pd.DataFrame(rows)


def _densities(samples: pd.DataFrame, dust: pd.Series, variance: pd.Series, weighing: Weighing) -> pd.DataFrame:
    area, days = samples["area_m2"], samples["days"].where(samples["days"] > 0)
    density, noise = dust / area, variance**0.5 / area
    u, limit = np.hypot(noise, weighing.area_relative_u * density), weighing.detection_k * noise
    status = np.select(
        [density.isna(), density < -limit, density < limit], ["incomplete", "lost mass", "below detection limit"], "ok"
    )
    return samples[["date", "sample", "coating", "area_m2", "days"]].assign(
        dust_mg=dust,
        dust_u_mg=variance**0.5,
        density_mg_m2=density,
        density_u_mg_m2=u,
        detection_limit_mg_m2=limit,
        rate_mg_m2_day=density / days,
        rate_u_mg_m2_day=u / days,
        status=status,
    )
