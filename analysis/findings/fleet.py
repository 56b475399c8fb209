"""A fleet of arrays or soiling stations in words: its findings, its warnings and its headline cards."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..fleet.checks import Check
from ..fleet.results import FleetResult, PlantSummary, SeriesResult
from ..fleet.summary import series_in_the_mean
from ..notation import number, with_interval
from .headline import Headline
from .series import loss_headline, rate_findings, rate_headline, series_findings, series_rate_headline, trust_headline

NO_WARNINGS = "The data checks found nothing."
RELATIVE_PR = "No rating was given, so the performance ratio (PR) is relative to clean at 25 °C."

_MOST_NAMED = 3
_OPENING_LETTERS = 12
"""Checks of one name are of one kind if their texts open alike for this long."""


def series_noun(kind: str) -> str:
    """What one series of a FleetResult of this kind is."""
    return "array" if kind == "plant" else "station"


def fleet_findings(series: Sequence[SeriesResult], summary: PlantSummary, kind: str, method: str) -> list[str]:
    """The mean loss and rate, their range, and how sure they are. A lone series gets its own findings."""
    if len(series) == 1:
        return series_findings(series[0])
    used = sorted(series_in_the_mean(series, method), key=lambda result: result.soiling.mean_soiling_ratio)
    if not used:
        return ["No series has enough usable days for an answer."]
    dirtiest, cleanest = used[0], used[-1]
    nouns = f"{series_noun(kind)}s"
    trusts = pd.Series([result.trust for result in series]).value_counts()
    return [
        f"Dust costs {100 * (1 - summary.mean_soiling_ratio):.2f} ± {200 * summary.mean_soiling_ratio_u:.2f} % of the "
        f"output, as the mean of {len(used)} of the {len(series)} {nouns}.",
        *rate_findings(summary.soiling_rate, summary.soiling_rate_u),
        f"The loss runs from {100 * (1 - cleanest.soiling.mean_soiling_ratio):.2f} % ({cleanest.name}) to "
        f"{100 * (1 - dirtiest.soiling.mean_soiling_ratio):.2f} % ({dirtiest.name}).",
        f"Trust is {', '.join(f'{trust} for {count}' for trust, count in trusts.items())}. "
        f"The ± is two standard errors between {nouns}, and leaves out what they share, such as a pyranometer.",
    ]


def fleet_warnings(series: Sequence[SeriesResult]) -> list[str]:
    """One sentence for each kind of check or failure, with the series that it concerns. Serious ones come first."""
    cases_by_kind: dict[tuple[str, bool, str], list[tuple[str, Check]]] = {}
    for result in series:
        checks = list(result.checks)
        if result.error and len(series) > 1:
            checks.insert(0, Check("failed", result.error, serious=True))
        for check in checks:
            kind = (check.name, check.serious, check.text[:_OPENING_LETTERS])
            cases_by_kind.setdefault(kind, []).append((result.name, check))
    serious_first = sorted(cases_by_kind.values(), key=lambda cases: not cases[0][1].serious)
    return [_warning(cases, len(series)) for cases in serious_first]


def fleet_headlines(fleet: FleetResult) -> list[Headline]:
    """The loss, the rate and the trust, of a lone series or as the mean of many."""
    series, summary = list(fleet.series.values()), fleet.summary
    if not np.isfinite(summary.mean_soiling_ratio):
        return [Headline("Lost to dust", "No answer", "The findings say why.")]
    if len(series) == 1:
        return [loss_headline(series[0]), series_rate_headline(series[0]), trust_headline(series[0])]
    mean_of = f"The mean of {summary.used} of the {len(series)} {series_noun(fleet.kind)}s."
    loss = with_interval(1 - summary.mean_soiling_ratio, summary.mean_soiling_ratio_u, ".2f", 100)
    trusts = Counter(result.trust for result in series).most_common()
    counts = ", ".join(f"{trust} for {count}" for trust, count in trusts)
    return [
        Headline("Lost to dust", f"{loss} %", mean_of),
        rate_headline(summary.soiling_rate, summary.soiling_rate_u),
        Headline("How sure", f"Trust: {trusts[0][0]}", f"It is {counts}."),
    ]


def settings_used(fleet: FleetResult) -> list[str]:
    """The method, and the range of the temperature coefficients."""
    sentences = [f"Method: {fleet.method}."]
    gammas = [result.gamma_pdc for result in fleet.series.values() if result.gamma_pdc is not None]
    if gammas:
        lowest, highest = number(min(gammas), ".3f", 100), number(max(gammas), ".3f", 100)
        span = lowest if lowest == highest else f"{lowest} to {highest}"
        sentences.append(f"Temperature coefficient of power: {span} %/K.")
    return sentences


def _warning(cases: list[tuple[str, Check]], series_count: int) -> str:
    """`cases` are the series' names with their checks of one kind. The first one's text stands for all."""
    names = [name for name, _ in cases]
    check = cases[0][1]
    heading = check.name.capitalize()
    if series_count > 1:
        heading += f" ({_listed(names, series_count)})"
    if all(other.text == check.text for _, other in cases):
        return f"{heading}. {check.text}"
    return f"{heading}. For {names[0]}: {check.text}"


def _listed(names: list[str], series_count: int) -> str:
    if len(names) == series_count:
        return "all"
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more"
