"""A plant's figures from those of its series, and the sentences that say them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..notation import with_interval
from .checks import Check
from .results import PlantSummary, SeriesResult

_MOST_NAMED = 3


def plant_mean(values: Iterable[float]) -> tuple[float, float]:
    """The mean and its standard error. Løkkeberg (2022, eq. 3.7) quotes twice that."""
    known = pd.Series(list(values), dtype=float).dropna()
    return float(known.mean()), float(known.sem())  # type: ignore[arg-type]


def counted(series: Iterable[SeriesResult], method: str) -> list[SeriesResult]:
    """Løkkeberg's method keeps only the stations without faults, and no method a reversed one."""
    tags = (None, "no faults") if method == "lokkeberg" else None
    answered = [one for one in series if one.trust != "none"]
    return [one for one in answered if (one.tag in tags if tags else one.tag != "net negative")] or answered


def summarise(series: Sequence[SeriesResult], method: str) -> PlantSummary:
    used = [one.soiling for one in counted(series, method)]
    ratio, ratio_u = plant_mean(one.mean_soiling_ratio for one in used)
    rate, rate_u = plant_mean(one.soiling_rate for one in used)
    if len(used) == 1:
        ratio_u, rate_u = float(np.ptp(used[0].mean_soiling_ratio_ci)) / 3.92, used[0].soiling_rate_u
    ratios = pd.DataFrame({number: one.daily["soiling_ratio"] for number, one in enumerate(used)}).dropna(how="all")
    daily = pd.DataFrame({"lowest": ratios.min(axis=1), "median": ratios.median(axis=1), "highest": ratios.max(axis=1)})
    median = float(pd.Series([one.soiling_rate for one in used], dtype=float).dropna().median())
    return PlantSummary(len(series), len(used), ratio, ratio_u, rate, rate_u, median, daily)


def findings(series: Sequence[SeriesResult], summary: PlantSummary, kind: str, method: str) -> list[str]:
    if len(series) == 1:
        return _of_one(series[0])
    if not (used := sorted(counted(series, method), key=lambda one: one.soiling.mean_soiling_ratio)):
        return ["No series has enough usable days for an answer."]
    best, worst, noun = used[-1], used[0], "arrays" if kind == "plant" else "stations"
    trusts = pd.Series([one.trust for one in series]).value_counts()
    lines = [
        f"Dust costs {100 * (1 - summary.mean_soiling_ratio):.2f} ± {200 * summary.mean_soiling_ratio_u:.2f} % of the "
        f"output, as the mean of {len(used)} of the {len(series)} {noun}.",
        *_rate(summary.soiling_rate, summary.soiling_rate_u),
        f"The loss runs from {100 * (1 - best.soiling.mean_soiling_ratio):.2f} % ({best.name}) to "
        f"{100 * (1 - worst.soiling.mean_soiling_ratio):.2f} % ({worst.name}).",
        f"Trust is {', '.join(f'{trust} for {count}' for trust, count in trusts.items())}. "
        f"The ± is two standard errors between {noun}, and leaves out what they share, such as a pyranometer.",
    ]
    return lines


def _rate(rate: float, u: float) -> list[str]:
    if not np.isfinite(rate):
        return []
    layout = ".4f" if 0 < u < 0.001 else ".3f"
    return [f"Between cleanings the loss grows by {with_interval(rate, u, layout)} % a day."]


def _of_one(one: SeriesResult) -> list[str]:
    soiling, (low, high) = one.soiling, one.soiling.mean_soiling_ratio_ci
    if one.trust == "none":
        return [f"There is no answer: {one.error or soiling.quality}.".replace("..", "."), *soiling.notes]
    days, cleanings = soiling.daily.index, soiling.cleanings
    interval = f" (95 % interval: {100 * (1 - high):z.2f} to {100 * (1 - low):z.2f} %)" if np.isfinite(low) else ""
    reasons = [f"{soiling.daily['index'].notna().sum()} of {len(days)} days are usable"]
    if np.isfinite(soiling.noise):
        reasons.append(f"a day scatters by {100 * soiling.noise:.1f} %")
    if serious := list(dict.fromkeys(check.name for check in one.checks if check.serious)):
        reasons.append(f"the interval does not cover what the checks found ({', '.join(serious)})")
    lines = [
        f"{'No soiling was found. ' * (soiling.quality == 'no soiling found')}"
        f"Dust cost {100 * (1 - soiling.mean_soiling_ratio):z.2f} % of the output{interval} "
        f"from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}.",
        *_rate(soiling.soiling_rate, soiling.soiling_rate_u),
        f"Trust is {one.trust}: {'; '.join(reasons)}.",
        f"{len(cleanings)} cleaning(s) by hand or rain, the last on {cleanings[-1]:%Y-%m-%d}."
        if cleanings
        else "No cleaning was found.",
    ]
    if np.isfinite(soiling.degradation):
        lines.append(f"Degradation is {with_interval(soiling.degradation, soiling.degradation_u, '.2f')} % a year.")
    return [*lines, *_events(one), *soiling.notes]


def _events(one: SeriesResult) -> list[str]:
    lines = []
    if (effects := one.cleaning_effects) is not None and len(effects):
        seen = effects[effects["status"] == "recovered"]
        gain = f", by {seen['recovery'].median():.1f} points as a median" if len(seen) else ""
        lines.append(f"{len(seen)} of {len(effects)} logged cleanings show as a recovery{gain}.")
    if (periods := one.rainy_periods) is not None and len(periods := periods.dropna(subset=["si_before", "si_after"])):
        lines.append(
            f"Over {len(periods)} rainy period(s), the mean loss went from {periods['si_before'].mean():z.1f} % before "
            f"to {periods['si_after'].mean():z.1f} % after."
        )
    if one.correlation is not None and np.isfinite(r := one.correlation["r"].iloc[0]):
        lines.append(f"The station's loss and the corrected PR correlate with r = {r:.2f}; -1 is full agreement.")
    return lines


def warnings_of(series: Sequence[SeriesResult]) -> list[str]:
    """A fleet's arrays get one sentence for each kind of check: that of the first."""
    found: dict[tuple[str, bool, str], list[tuple[str, Check]]] = {}
    for one in series:
        failure = [Check("failed", one.error, True)] if one.error and len(series) > 1 else []
        for check in (*failure, *one.checks):
            found.setdefault((check.name, check.serious, check.text[:12]), []).append((one.name, check))
    lines = []
    for cases in sorted(found.values(), key=lambda cases: not cases[0][1].serious):
        names, check, where = [name for name, _ in cases], cases[0][1], ""
        if len(series) > 1:
            more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            where = " (all)" if len(names) == len(series) else f" ({', '.join(names[:_MOST_NAMED])}{more})"
        example = f"For {names[0]}: " if len({case.text for _, case in cases}) > 1 else ""
        lines.append(f"{check.name.capitalize()}{where}. {example}{check.text}")
    return lines
