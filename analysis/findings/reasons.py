"""Why a day or a sweep of a station campaign counts, or was left out, in words."""

import datetime as dt
from typing import Any

import pandas as pd

from ..campaign.results import CampaignSummary

DAY_STATUS_MEANINGS = {
    "clear": "Steady light at midday. Efficiencies, yield ratios and the published method rest on these days.",
    "cloudy": "Midday irradiance scattered by more than the limit.",
    "dim": "Midday irradiance was below the limit.",
    "too few sweeps": "Too few midday sweeps to judge the sky.",
    "no sweeps": "No usable sweep at midday.",
}
_SWEEP_REASONS = {
    "flagged": "An instrument marked this sweep as doubtful.",
    "excluded": "An exclusion in the log covers it.",
}
_DAY_REASONS = {
    "no sweeps": "it has no sweeps about midday",
    "too few sweeps": "it has too few midday sweeps to tell whether the sky was clear",
    "cloudy": "it was cloudy: the midday light scattered by {poa_scatter:.1f} W/m²",
    "dim": "the midday light was only {poa_global:.0f} W/m²",
    "no reference": "the module has no sweeps on the reference day",
    "no temperature": "the module's temperature is not known",
    "excluded": "an exclusion in the log covers it",
    "above spotless": "the module gave more than spotless glass could",
}


def explain_sweep(status: str) -> str:
    """What a sweep's status means."""
    from ..iv import STATUS_REASONS  # it imports numba

    return (STATUS_REASONS | _SWEEP_REASONS)[status]


def explain_day(summary: CampaignSummary, module: str, day: dt.date) -> str:
    """Whether one module's day counts, with its ratios or with the reason why not."""
    date = pd.Timestamp(day)
    weather = _first_row(summary.days, date=date)
    module_day = _first_row(summary.module_days, date=date, module=module)
    status = module_day.get("status", "no sweeps")
    if status == "clear":
        ratios = [
            f"{name.replace('_', ' ')} {100 * module_day[name]:.2f} %"
            for name in ("soiling_ratio", "yield_ratio", "efficiency")
            if pd.notna(module_day[name])
        ]
        listed = ", ".join(ratios) or "no ratio"
        return f"This day was clear and counts, with {module_day['sweeps']} midday sweeps: {listed}."
    if not summary.is_published_method and pd.notna(module_day.get("soiling_ratio")):
        reason = _DAY_REASONS.get(status, f"its midday sweeps were mostly '{status}'")
        return (
            f"This day counts, with a soiling ratio of {100 * module_day['soiling_ratio']:.2f} %. "
            f"It is left out of the mean efficiency, as {reason.format_map(weather)}."
        )
    reason = _DAY_REASONS.get(status, f"its midday sweeps were not usable, mostly for the status '{status}'")
    return f"This day is left out of the means, as {reason.format_map(weather)}."


def _first_row(table: pd.DataFrame, **wanted: object) -> dict[Any, Any]:
    """The first row that has these values. Empty if none has."""
    if table.empty:
        return {}
    for column, value in wanted.items():
        table = table[table[column] == value]
    return table.iloc[0].to_dict() if len(table) else {}
