"""The result tables by name."""

import os
from collections.abc import Callable

import pandas as pd

from ..findings.station import findings, group_yields
from ..station import StationResults
from .bench import analyze_bench
from .summary import analyze_campaign

_TABLES = (
    "groups",
    "modules",
    "days",
    "group_days",
    "module_days",
    "months",
    "angles",
    "treatments",
    "washes",
    "weather_effects",
    "irradiance_effects",
)
_FITS = [
    *("time", "module", "status", "p_mp", "p_mp_u", "v_mp", "i_mp", "v_oc", "i_sc", "fill_factor", "rmse"),
    *("poa_global", "temp_module", "temp_cell", "p_star", "efficiency"),
]


def station_tables(results: StationResults) -> dict[str, pd.DataFrame]:
    checks = pd.DataFrame(list(dict.fromkeys(check for checks in results.checks.values() for check in checks)))
    tables = {name: getattr(results, name) for name in _TABLES}
    return tables | {"group_yields": group_yields(results), "checks": checks}


def result_tables(directory: str | os.PathLike[str], on_progress: Callable[[float], None]) -> dict[str, pd.DataFrame]:
    """Those that have rows."""
    results = analyze_campaign(directory, on_progress=on_progress)
    fits = results.sweeps.reindex(columns=_FITS).sort_values("time", kind="stable")
    rounded = {name: fits[name].astype(float).round(6) for name in _FITS[3:]}  # they are kept to seven digits
    tables = {"findings": pd.DataFrame({"finding": [*findings(results), *results.notes]})} | station_tables(results)
    tables |= {f"bench_{name}": table for name, table in analyze_bench(directory).tables().items()}
    return {name: table for name, table in (tables | {"fits": fits.assign(**rounded)}).items() if len(table)}
