"""One soiling series in words: its findings, and the headline cards that lead the app's review and the report."""

import numpy as np

from ..fleet.results import SeriesResult
from ..notation import MISSING, number, rate_text, with_interval
from .headline import Headline

DAY_MEANINGS = {
    "ok": "Used.",
    "missing": "No usable reading.",
    "outage": "Too low for dust, as in an outage or under snow. Left out.",
    "outlier": "Far from the days around it. Left out.",
}
"""By the status of a day."""


def loss_interval(series: SeriesResult) -> str:
    """The 95 % interval of the mean loss in %, as "2.57 to 2.80". Empty if the method gives none."""
    low_ratio, high_ratio = series.soiling.mean_soiling_ratio_ci
    if not np.isfinite(low_ratio + high_ratio):
        return ""
    return f"{number(1 - high_ratio, '.2f', 100)} to {number(1 - low_ratio, '.2f', 100)}"


def loss_headline(series: SeriesResult) -> Headline:
    if series.trust == "none":
        return Headline("Lost to dust", MISSING, _why_no_answer(series))
    interval = loss_interval(series)
    detail = f"On average. 95 % interval: {interval} %." if interval else "On average. This method gives no interval."
    return Headline("Lost to dust", f"{number(1 - series.soiling.mean_soiling_ratio, '.2f', 100)} %", detail)


def rate_headline(rate: float, rate_u: float, detail: str = "Between cleanings.") -> Headline:
    if not np.isfinite(rate):
        return Headline("Soiling rate", MISSING, "A rate needs more days with a soiling ratio.")
    return Headline("Soiling rate", f"{rate_text(rate, rate_u)} %/day", detail)


def series_rate_headline(series: SeriesResult | None, *, set_by_hand: bool = False) -> Headline:
    if series is None:
        return rate_headline(np.nan, np.nan)
    soiling = series.soiling
    detail = f"Cleanings by hand or rain: {len(soiling.cleanings)}"
    if set_by_hand:
        detail += "; intervals set by hand"
    return rate_headline(soiling.soiling_rate, soiling.soiling_rate_u, f"{detail}.")


def trust_headline(series: SeriesResult) -> Headline:
    remarks = ", ".join(dict.fromkeys(check.name for check in series.checks)) or "none"
    detail = f"Data quality: {series.soiling.quality}. Remarks: {remarks}."
    return Headline("How sure", f"Trust: {series.trust}", detail)


def fit_in_brief(series: SeriesResult) -> str:
    """The rate and the mean ratio in one line, to stand above the intervals."""
    soiling = series.soiling
    if not np.isfinite(soiling.soiling_rate + soiling.mean_soiling_ratio):
        return _why_no_answer(series)
    rate = rate_text(soiling.soiling_rate, soiling.soiling_rate_u)
    return f"{rate} %/day, and a mean soiling ratio of {100 * soiling.mean_soiling_ratio:.2f} %"


def series_findings(series: SeriesResult) -> list[str]:
    """The loss, the rate, the trust, and what cleanings and rain did."""
    soiling = series.soiling
    if series.trust == "none":
        return [f"There is no answer: {series.error or soiling.quality}.".replace("..", "."), *soiling.notes]
    sentences = [_loss(series), *rate_findings(soiling.soiling_rate, soiling.soiling_rate_u), _trust(series)]
    if soiling.cleanings:
        count, last = len(soiling.cleanings), soiling.cleanings[-1]
        sentences.append(f"{count} cleaning(s) by hand or rain, the last on {last:%Y-%m-%d}.")
    else:
        sentences.append("No cleaning was found.")
    return [*sentences, *degradation_findings(series), *_event_findings(series), *soiling.notes]


def rate_findings(rate: float, rate_u: float) -> list[str]:
    """One sentence, or none if the rate is not known."""
    if not np.isfinite(rate):
        return []
    return [f"Between cleanings the loss grows by {rate_text(rate, rate_u)} % a day."]


def degradation_findings(series: SeriesResult) -> list[str]:
    """One sentence on the degradation apart from dust, or none if the record is too short."""
    soiling = series.soiling
    if not np.isfinite(soiling.degradation):
        return []
    return [f"Degradation is {with_interval(soiling.degradation, soiling.degradation_u, '.2f')} % a year."]


def performance_findings(series: SeriesResult) -> list[str]:
    """The degradation, and the fall of the performance ratio that includes the dust."""
    sentences = degradation_findings(series)
    if series.performance is not None and np.isfinite(series.performance.year_on_year):
        fall = number(series.performance.year_on_year, ".2f")
        sentences.append(f"With its dust, the corrected PR falls by {fall} % as a year-on-year median.")
    return sentences or ["The record is too short for a degradation rate."]


def _why_no_answer(series: SeriesResult) -> str:
    return series.error or series.soiling.quality.capitalize()


def _loss(series: SeriesResult) -> str:
    soiling = series.soiling
    sentence = f"Dust cost {100 * (1 - soiling.mean_soiling_ratio):z.2f} % of the output"
    interval = loss_interval(series)
    if interval:
        sentence += f" (95 % interval: {interval} %)"
    sentence += f" from {soiling.daily.index[0]:%Y-%m-%d} to {soiling.daily.index[-1]:%Y-%m-%d}."
    if soiling.quality == "no soiling found":
        return f"No soiling was found. {sentence}"
    return sentence


def _trust(series: SeriesResult) -> str:
    soiling = series.soiling
    reasons = [f"{soiling.daily['index'].notna().sum()} of {len(soiling.daily)} days are usable"]
    if np.isfinite(soiling.noise):
        reasons.append(f"a day scatters by {100 * soiling.noise:.1f} %")
    serious_checks = dict.fromkeys(check.name for check in series.checks if check.serious)
    if serious_checks:
        reasons.append(f"the interval does not cover what the checks found ({', '.join(serious_checks)})")
    return f"Trust is {series.trust}: {'; '.join(reasons)}."


def _event_findings(series: SeriesResult) -> list[str]:
    sentences = []
    effects = series.cleaning_effects
    if effects is not None and len(effects):
        recovered = effects[effects["status"] == "recovered"]
        sentence = f"{len(recovered)} of {len(effects)} logged cleanings show as a recovery"
        if len(recovered):
            sentence += f", by {recovered['recovery'].median():.1f} points as a median"
        sentences.append(f"{sentence}.")
    if series.rainy_periods is not None:
        periods = series.rainy_periods.dropna(subset=["si_before", "si_after"])
        if len(periods):
            before, after = periods["si_before"].mean(), periods["si_after"].mean()
            sentences.append(
                f"Over {len(periods)} rainy period(s), the mean loss went from {before:z.1f} % before "
                f"to {after:z.1f} % after."
            )
    if series.correlation is not None:
        r = series.correlation["r"].iloc[0]
        if np.isfinite(r):
            sentences.append(
                f"The station's loss and the corrected PR correlate with r = {r:.2f}; -1 is full agreement."
            )
    return sentences
