"""The default method on the generated two-module station, against that station's truth."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sundust.analysis.iv import fit_curves
from sundust.analysis.station import StationResults, analyze_station
from sundust.config import parse_config
from support.field_station import CONFIG, DAYS, START, make_station


class Score(NamedTuple):
    """Errors and uncertainties are in points."""

    results: StationResults
    true_loss: float
    error: float
    u: float
    daily_error: pd.Series
    daily_u: pd.Series

    @property
    def rms(self):
        return float(np.sqrt((self.daily_error**2).mean()))

    @property
    def checks(self):
        """The name, the subject, and the first and last day of each."""
        first = START.tz_localize(None)
        found = self.results.checks["Si soiled"]
        return [(one.name, one.subject, (one.start - first).days, (one.end - first).days) for one in found]


def scored(case, seed, *, days=DAYS, ageing_scatter=0.0, keep=None, settings=""):
    """Cases with uneven light go through the I-V fit. `keep` chooses sweeps, and `settings` are TOML."""
    curves = bool(case.band or case.shade or case.dropping[1])
    station = make_station(case, seed, curves=curves, ageing_scatter=ageing_scatter)
    sweeps = station.sweeps.assign(day=(station.sweeps["time"] - START.timestamp()) // 86400)
    sweeps = sweeps[sweeps["day"] < days]
    sweeps = (sweeps[keep(sweeps)] if keep else sweeps).reset_index(drop=True)
    if curves:
        fits = fit_curves(np.stack(sweeps.pop("voltage")), np.stack(sweeps.pop("current")), cells_in_series=60)
        sweeps = sweeps.assign(**fits[["p_mp", "p_mp_u", "i_sc", "v_oc", "status"]])
    config = parse_config(CONFIG + settings)
    results = analyze_station(sweeps, config, station.weather, station.cleanings, replacements=station.replacements)
    (group,) = results.groups.itertuples()
    daily, truth = results.group_days.set_index("date"), station.true_ratio["soiled"][:days]
    true_mean = np.average(truth, weights=station.spotless_energy[:days])
    return Score(
        results,
        100 * (1 - true_mean),
        100 * (group.mean_soiling_ratio - true_mean),
        100 * group.mean_soiling_ratio_u,
        100 * (daily["soiling_ratio"] - truth),
        100 * daily["soiling_ratio_u"],
    )
