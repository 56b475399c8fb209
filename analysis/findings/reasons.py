"""Why a day or a sweep counts, or was left out, in words."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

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
    from ..iv import STATUS_REASONS

    return (STATUS_REASONS | _SWEEP_REASONS)[status]


def explain_day(summary: Mapping[str, Any], module: str, day: dt.date) -> str:
    """From what `summarize_campaign` returns."""
    date = str(day)
    weather = next((one for one in summary["days"] if one["date"] == date), {})
    own = next((one for one in summary["module_days"] if one["date"] == date and one["module"] == module), {})
    status = own.get("status", "no sweeps")
    if summary["method"] == "default" and own.get("soiling_ratio") is not None and status != "clear":
        reason = _DAY_REASONS.get(status, f"its midday sweeps were mostly '{status}'")
        return (
            f"This day counts, with a soiling ratio of {100 * own['soiling_ratio']:.2f} %. "
            f"It is left out of the mean efficiency, as {reason.format_map(weather)}."
        )
    if status != "clear":
        reason = _DAY_REASONS.get(status, f"its midday sweeps were not usable, mostly for the status '{status}'")
        return f"This day is left out of the means, as {reason.format_map(weather)}."
    ratios = [
        f"{name.replace('_', ' ')} {100 * own[name]:.2f} %"
        for name in ("soiling_ratio", "yield_ratio", "efficiency")
        if own[name] is not None
    ]
    return f"This day was clear and counts, with {own['sweeps']} midday sweeps: {', '.join(ratios) or 'no ratio'}."
