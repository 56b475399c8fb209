"""How numbers and quantities are written, alike in the terminal, the app and the report."""

import math

MISSING = "-"
_FINE_RATE_U = 0.001
"""A rate whose uncertainty is below this, in %/day, gets a fourth decimal."""
SYMBOLS = {
    "delta_tau": "Δτ",
    "tau": "τ",
    "tau_clean": "τ clean",
    "tau_soiled": "τ soiled",
    "tau_plus_rho": "τ + ρ",
    "tau_plus_rho_clean": "τ + ρ clean",
    "tau_plus_rho_soiled": "τ + ρ soiled",
    "rho": "ρ",
    "alpha": "α",
    "alpha_clean": "α clean",
    "alpha_soiled": "α soiled",
    "delta_alpha": "Δα",
    "delta_rho": "Δρ",
}


def number(value: float | None, layout: str, scale: float = 1) -> str:
    return MISSING if value is None or not math.isfinite(value) else format(value * scale, f"z{layout}")


def with_interval(value: float | None, u: float | None, layout: str, scale: float = 1) -> str:
    """The ± is a 95 % interval: twice the standard uncertainty `u`."""
    return with_margin(value, u and 2 * u, layout, scale)


def with_margin(value: float | None, margin: float | None, layout: str, scale: float = 1) -> str:
    """For an interval that is known already, such as Student's."""
    shown, half = number(value, layout, scale), number(margin, layout, abs(scale))
    return shown if MISSING in (shown, half) else f"{shown} ± {half}"


def counted(count: int, noun: str) -> str:
    """Such as "1 day" or "1,200 days"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def rate_text(rate: float, rate_u: float | None) -> str:
    """A soiling rate in %/day with its 95 % interval, without the unit."""
    is_fine = rate_u is not None and 0 < rate_u < _FINE_RATE_U
    return with_interval(rate, rate_u, ".4f" if is_fine else ".3f")
