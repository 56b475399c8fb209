"""A bench's results in plain sentences and headline figures. Every ± is a 95 % interval.

A few weeks give few degrees of freedom, so the interval of a slope or of a difference between coatings is Student's:
the detection limit, not twice the uncertainty.
"""

import pandas as pd

from ..campaign.bench import BenchResults
from ..dust.slips import slipped_masses
from ..notation import MISSING, with_margin
from ..optics import LossLine
from ..optics.plausibility import BRIGHTER_THAN_CLEAN, IMPOSSIBLE
from ..tables.bench import DELTA_TAU, DUST, LOSS
from ..tables.definition import Column, as_text
from .headline import Headline

_MOST_HEADLINES = 3
_MOST_NAMED_SLIPS = 5

_DENSITY_STATUS_REASONS = {
    "below detection limit": "the dust can't be told from none. Wipe a larger area, or wait longer.",
    "lost mass": "it got lighter by more than the uncertainty. Check the order of the masses, and the blanks.",
    "incomplete": "a mass before or after is missing, or is implausible beside the other.",
    "glass and rag disagree": "the glass's loss and the rag's gain differ, and the uncertainty is widened for it.",
}


def bench_findings(results: BenchResults) -> list[str]:
    """What dust costs on each coating, and how much more or less dust each coating holds than bare glass."""
    sentences = []
    for line in results.fitted_lines().values():
        verdict = f"R² {line.r_squared:.2f}" if line.status == "ok" else "within the uncertainty"
        sentences.append(
            f"On {line.coating} glass, 10 mg/m² of dust costs {_loss(line)} of light ({line.points} scans, {verdict})."
        )
    for row in results.coatings.to_dict("records"):
        if row["quantity"] == DUST.key and row["status"] != "too few weeks":
            verdict = "a significant difference" if row["status"] == "ok" else "no significant difference"
            difference = with_margin(abs(row["difference"]), row["detection_limit"], ".0f")
            direction = "more" if row["difference"] > 0 else "less"
            sentences.append(
                f"The {row['coating']} glass held {difference} mg/m² {direction} dust than "
                f"bare glass over {row['weeks']} weeks: {verdict}."
            )
    return sentences


def latest_headlines(results: BenchResults) -> list[Headline]:
    """For someone who is still measuring: what dust costs so far, and the latest dust and Δτ."""
    lines = list(results.fitted_lines().values())
    bare_lines = [line for line in lines if line.coating == "bare"]
    if lines:
        headlines = [_cost_headline((bare_lines or lines)[0])]
    else:
        advice = "It takes three weeks with both a weighing and a scan."
        headlines = [Headline("10 mg/m² of dust costs", MISSING, advice)]
    for label, column in (("Latest dust", DUST), ("Latest Δτ", DELTA_TAU)):
        weeks = results.weeks.dropna(subset=[column.key])
        if len(weeks):
            headlines.append(_week_headline(label, column, weeks.iloc[-1]))
        else:
            headlines.append(Headline(label, MISSING, "Not measured yet."))
    return headlines


def campaign_headlines(results: BenchResults) -> list[Headline]:
    """For a reader of the whole campaign: what dust costs on up to two coatings, and the worst weeks."""
    significant = [line for line in results.fitted_lines().values() if line.status == "ok"]
    headlines = [_cost_headline(line) for line in significant[: _MOST_HEADLINES - 1]]
    weighed = results.weeks.dropna(subset=[DUST.key])
    if len(weighed):
        headlines.append(_week_headline("Most dust", DUST, weighed.iloc[weighed[DUST.key].argmax()]))
    scanned = results.weeks.dropna(subset=[DELTA_TAU.key])
    if len(scanned):
        headlines.append(_week_headline("Lowest Δτ", DELTA_TAU, scanned.iloc[scanned[DELTA_TAU.key].argmin()]))
    return headlines[:_MOST_HEADLINES]


def _loss(line: LossLine) -> str:
    return f"{LOSS.text(line.slope, line.detection_limit)} {LOSS.unit}"


def _cost_headline(line: LossLine) -> Headline:
    detail = f"of light, on {line.coating} glass"
    if line.status != "ok":
        detail += f": {line.status}"
    return Headline("10 mg/m² of dust costs", _loss(line), detail)


def _week_headline(label: str, column: Column, week: pd.Series) -> Headline:
    value = f"{column.text(week[column.key], week.get(column.u))} {column.unit}"
    known = [as_text(week[key]) for key in ("sample", "date") if pd.notna(week[key])]
    return Headline(label, value, ", ".join(known))


def density_status_reasons(densities: pd.DataFrame) -> dict[str, str]:
    """What each status among these densities means, other than "ok"."""
    statuses = set(densities.get("status", ()))
    return {status: reason for status, reason in _DENSITY_STATUS_REASONS.items() if status in statuses}


def spectral_notes(weighted: pd.DataFrame, band: tuple[float, float], drift: float | None) -> list[str]:
    """What to know of spectra from files: their `band` in nm, the sky's `drift` in a field sequence, and any doubts."""
    notes = [f"Weighted over {band[0]:g}-{band[1]:g} nm."]
    if drift is not None:
        notes.append(f"The sky changed by {drift:+.1%} during the sequence.")
    delta_tau = weighted[weighted["quantity"] == DELTA_TAU.key]
    if (delta_tau["status"] == "within the uncertainty").any():
        notes.append("A Δτ within the uncertainty shows neither a loss nor that there is none.")
    partial = weighted[weighted["status"].isin(["partial band", "outside the band"])]
    if len(partial):
        notes.append(
            f"A spectrum covers only {partial['coverage'].min():.0%} of the band's photons. `band` narrows the band."
        )
    return notes


def implausible_optics(weighted: pd.DataFrame, soiling_ratios: pd.DataFrame | None) -> list[str]:
    """A warning, with the likely cause, for each weighted result that can't be true."""
    warnings = []
    is_change = weighted["quantity"] == DELTA_TAU.key
    impossible = weighted[~is_change & (weighted["status"] == IMPOSSIBLE)].drop_duplicates("quantity")
    for quantity, value in zip(impossible["quantity"], impossible["value"], strict=True):
        warnings.append(
            f"{quantity} is {100 * value:.1f} %, but a share of the light lies between 0 and 100 %. Check the unit "
            "and the baseline, and that sample, dark and reference are not swapped."
        )
    statuses = set(weighted["status"][is_change])
    if soiling_ratios is not None:
        statuses |= set(soiling_ratios["status"])
    if IMPOSSIBLE in statuses:
        warnings.append(
            "No dust can give this Δτ or soiling ratio. The files may hold absorbance or reflectance, differ in "
            "their unit, or have soiled and clean swapped."
        )
    elif BRIGHTER_THAN_CLEAN in statuses:
        warnings.append(
            "The soiled glass passes more light than the clean one. The two may be swapped or be different glasses, "
            "or the lamp has drifted."
        )
    return warnings


def implausible_masses(rows: pd.DataFrame) -> list[str]:
    """A warning for each mass in a table of weighings that is left out as a slip."""
    slips = slipped_masses(rows)
    warnings = [
        f"{slip.column} of '{rows['sample'].iloc[slip.position]}' in data row {slip.position + 1} is "
        f"{slip.mass_mg:g} mg, which is implausible beside its {slip.expected_mg:g} mg. It is left out. "
        "Check the decimal point and the unit."
        for slip in slips[:_MOST_NAMED_SLIPS]
    ]
    if len(slips) > _MOST_NAMED_SLIPS:
        warnings.append(f"{len(slips) - _MOST_NAMED_SLIPS} more masses are left out for the same reason.")
    return warnings
