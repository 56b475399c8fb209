"""Dust density by cloth (Øgaard 2016, section 3.4.1), by glass and by tube (Pedersen 2015, sections 4.2 and 4.5)."""

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .._common import check_method
from .weighing import Weighing, blank_correction, change, require, samples_in

_OGAARD_OFFSET_MG_M2 = 20.0
_USUAL = Weighing()
_GLASS = ("glass_before_mg", "glass_scanned_mg", "glass_wiped_mg")
_RAG = ("rag_before_mg", "rag_after_mg")
_CHANGES = ("scan_change_mg", "glass_change_mg", "rag_change_mg")


def cloth_density(
    weighings: pd.DataFrame, weighing: Weighing = _USUAL, *, method: str = "default", offset_mg_m2: float | None = None
) -> pd.DataFrame:
    """The dust that cloths took up, less the mean change of the unused blanks.

    `weighings` has `sample`, `mass_before_mg`, `mass_after_mg` and `area_m2`, and may have `kind` ("cloth" or
    "blank"), `days` since cleaning, `date` and `coating`. A repeated weighing is a repeated row, with NaN where one
    step has fewer repeats. Blanks apply to their own date.

    Method "ogaard" is that of the study's table 4-10: blanks are ignored, and `offset_mg_m2` is 20 instead of 0.

    Gives a row for each cloth: `date`, `sample`, `coating`, `area_m2`, `days`, `dust_mg`, `dust_u_mg`,
    `density_mg_m2`, `density_u_mg_m2`, `detection_limit_mg_m2`, `rate_mg_m2_day`, `rate_u_mg_m2_day`, `status`,
    `blank_mg` and `blanks`. Where no blank was weighed at all, the uncertainty can't cover humidity.
    """
    check_method(method, "ogaard")
    require(weighings, ("sample", "mass_before_mg", "mass_after_mg", "area_m2"))
    samples = samples_in(weighings, [("mass_before_mg", "mass_after_mg")], weighing)
    if unknown := sorted(set(samples["kind"]) - {"cloth", "blank"}):
        raise InputError(f"'{unknown[0]}' is no kind of weighing. {suggest(str(unknown[0]), ['cloth', 'blank'])}")
    gain, variance = change(samples, "mass_before_mg", "mass_after_mg")
    blank = blank_correction(samples, gain, variance, weighing)
    if method == "ogaard":
        blank = blank.assign(blank_mg=np.nan, blanks=0, variance=0.0)
    offset = _OGAARD_OFFSET_MG_M2 * (method == "ogaard") if offset_mg_m2 is None else offset_mg_m2
    dust = gain - blank["blank_mg"].fillna(0) + offset * samples["area_m2"]
    found = _densities(samples, dust, variance + blank["variance"], weighing).join(blank[["blank_mg", "blanks"]])
    return found[samples["kind"] != "blank"].reset_index(drop=True)


def tube_density(weighings: pd.DataFrame, weighing: Weighing = _USUAL) -> pd.DataFrame:
    """Dust dropped through a tube and wiped up: as `cloth_density`, with the inner `radius_m` in place of the area."""
    require(weighings, ("radius_m",))
    if (weighings["radius_m"] <= 0).any():
        raise InputError("a tube's radius must be above zero. Correct it.")
    return cloth_density(weighings.assign(area_m2=np.pi * weighings["radius_m"] ** 2), weighing)


def glass_density(weighings: pd.DataFrame, weighing: Weighing = _USUAL, *, method: str = "default") -> pd.DataFrame:
    """The dust on a glass during its scan: the mean of what the glass lost and what the rag gained in wiping.

    `weighings` has `sample`, `area_m2` and the masses `glass_before_mg`, `glass_scanned_mg`, `glass_wiped_mg`,
    `rag_before_mg` and `rag_after_mg`; or, in their place, `scan_change_mg`, `glass_change_mg` and `rag_change_mg`,
    each after less before. Repeats, `date`, `days`, `coating` and blank rags are as in `cloth_density`. Where glass
    or rag is missing the other stands alone, as the rag does where `glass_settled` is false.

    Gives the columns of `cloth_density`, and `glass_loss_mg`, `rag_gain_mg`, `fell_off_mg`, `total_mg_m2` and
    `total_u_mg_m2`. The total adds what fell off during the scan. The uncertainty covers how far glass and rag
    disagree. Method "pedersen" ignores blanks, and takes the coating's mean where `fell_off_mg` is missing.
    Eq. 22 of the study adds a loss and a gain with their signs; here both count as dust.
    """
    check_method(method, "pedersen")
    require(weighings, ("sample", "area_m2"))
    if "glass_settled" in weighings:
        settled = weighings["glass_settled"].astype("boolean").fillna(True).astype(bool)
        of_glass = [name for name in (*_GLASS, *_CHANGES[:2]) if name in weighings]
        weighings = weighings.assign(**{name: weighings[name].where(settled) for name in of_glass})
    samples = samples_in(weighings, [_GLASS, _RAG, _CHANGES], weighing)

    def step(before: str, after: str, given: str) -> tuple[pd.Series, pd.Series]:
        value, variance = change(samples, before, after)
        return value.fillna(samples[given]), variance.fillna(2 * samples[f"{given}_var"])

    scan, scan_var = step(_GLASS[0], _GLASS[1], "scan_change_mg")
    glass, glass_var = step(_GLASS[1], _GLASS[2], "glass_change_mg")
    gain, gain_var = step(_RAG[0], _RAG[1], "rag_change_mg")
    blank = blank_correction(samples, gain, gain_var, weighing)
    if method == "pedersen":
        blank = blank.assign(blank_mg=np.nan, blanks=0, variance=0.0)
    loss, fell, gain, gain_var = -glass, -scan, gain - blank["blank_mg"].fillna(0), gain_var + blank["variance"]

    used = samples["kind"] != "blank"
    gap, expected = (loss - gain).where(used), glass_var + gain_var
    # Glass and rag weigh the same dust, so their gaps show the errors that repeats can't.
    excess = max(float((gap**2 - expected).mean()), 0) if gap.notna().any() else 0.0
    disagree = gap**2 > weighing.detection_k**2 * (expected + excess * (gap.count() > 3))
    paired = (expected + excess).where(~disagree, np.maximum(gap**2, expected + excess)) / 4
    variance = paired.fillna(gain_var + excess).fillna(glass_var + excess)
    dust = pd.concat([loss, gain], axis=1).mean(axis=1)
    found = _densities(samples, dust, variance, weighing)
    found.loc[disagree, "status"] = "glass and rag disagree"

    # The weighing after the scan enters the two losses with opposite signs.
    share = (loss.notna() / (1 + gain.notna())).astype(float)
    total_var = (
        variance + scan_var + excess - 2 * share * samples["glass_scanned_mg_var"].fillna(glass_var / 2).fillna(0)
    )
    if method == "pedersen":
        peers = fell.groupby(samples["coating"].fillna(""))
        fell, total_var = fell.fillna(peers.transform("mean")), total_var.fillna(variance + peers.transform("var"))
    total = _densities(samples, dust + fell, total_var, weighing)
    found = found.join(blank[["blank_mg", "blanks"]]).assign(
        glass_loss_mg=loss,
        rag_gain_mg=gain,
        fell_off_mg=fell,
        total_mg_m2=total["density_mg_m2"],
        total_u_mg_m2=total["density_u_mg_m2"],
    )
    return found[used].reset_index(drop=True)


def mean_by_coating(densities: pd.DataFrame, *, detection_k: float = 3.0) -> pd.DataFrame:
    """The mean density of each date and coating, from the result of a method above.

    Gives `date`, `coating`, `samples`, `density_mg_m2`, `density_u_mg_m2` and `detection_limit_mg_m2`, and the
    total where there is one. The uncertainty is the larger of the stated one and that from the samples' scatter.
    """
    rows = []
    for (date, coating), own in densities.groupby(["date", "coating"], sort=False, dropna=False):
        row = {"date": date, "coating": coating, "samples": int(own["density_mg_m2"].count())}
        for name in (name for name in ("density", "total") if f"{name}_mg_m2" in own):
            values, u = own[f"{name}_mg_m2"], own[f"{name}_u_mg_m2"]
            # The error of the blanks, or of their lack, is shared and does not average out.
            stated = u.mean() / (1 if densities["blanks"].any() else np.sqrt(max(values.count(), 1)))
            row |= {
                f"{name}_mg_m2": values.mean(),
                f"{name}_u_mg_m2": np.fmax(stated, values.std() / np.sqrt(max(values.count(), 1))),
            }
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
