"""What the dust cost, month by month, and how efficiency depends on irradiance."""

import numpy as np
import pandas as pd

from ...config.analysis import AnalysisSettings
from ..performance import energy_loss
from ..statistics import slope_within_blocks
from .layout import GROUP, comparisons

MONTH_COLUMNS = [
    *("month", *GROUP, "days", "clear_days", "insolation"),
    *("loss", "loss_u", "efficiency_loss", "energy_loss", "energy_loss_u"),
]
_PLAUSIBLE = 0.0625  # the study keeps 15 to 17 % about a typical 16 %


def published_monthly_losses(
    group_days: pd.DataFrame, module_days: pd.DataFrame, days: pd.DataFrame, modules: pd.DataFrame
) -> pd.DataFrame:
    """`loss` is 1 - SR and `efficiency_loss` its share of the clean efficiency; `energy_loss` is kWh a module.

    SR is scaled to a maximum of 1 and averaged over the clear days (Øgaard 2016, 4.1.2.3).
    """
    months = pd.DatetimeIndex(days.index).strftime("%Y-%m")
    insolation = days["insolation"].fillna(days["insolation"].groupby(months).transform("mean"))
    clear_modules = module_days[module_days["status"] == "clear"]
    rows = []
    for pair in comparisons(modules, pooled=False):
        own = pair.days_in(group_days)
        ratio = own["soiling_ratio"].where(own["status"] == "clear")
        clean = clear_modules[clear_modules["module"].isin(pair.clean)]
        columns = {
            "ratio": ratio / ratio.max(),
            "u": own["soiling_ratio_u"].where(ratio.notna()),
            "insolation": insolation,
            "efficiency": clean.groupby("date")["efficiency"].mean(),
        }
        table = pd.DataFrame(columns, index=days.index)
        area = modules["area"][pair.soiled].mean()
        seen = own["soiling_ratio"].notna()  # a group loses nothing before it is put up, or after it is taken down
        there = (seen.cummax() & seen[::-1].cummax()[::-1]).to_numpy()
        for month, part in table[there].groupby(months[there]):
            clear_days = part["u"].count()
            if not clear_days:
                continue
            loss = 1 - part["ratio"].mean()
            loss_u = part["u"].mean()  # the days share their reference and their sensors, so it does not average out
            efficiency, total = part["efficiency"].mean(), part["insolation"].sum(min_count=1)
            energy, energy_u = (energy_loss(share * efficiency, total, area) for share in (loss, loss_u))
            losses = loss, loss_u, loss * efficiency, energy, energy_u
            rows.append((month, *pair.labels.values(), len(part), clear_days, total, *losses))
    return pd.DataFrame(rows, columns=MONTH_COLUMNS)


def efficiency_against_irradiance(
    sweeps: pd.DataFrame, modules: pd.DataFrame, settings: AnalysisSettings
) -> pd.DataFrame:
    """Per technology, the cleaned modules' mean slope in efficiency per W/m² (Øgaard 2016, 4.2)."""
    bright = sweeps[sweeps["usable"] & (sweeps["poa_global"] > settings.efficiency_min_irradiance)]
    cleaned = modules[modules["cleaning"] != "never"]
    lines = []
    for module, own in bright[["module", "poa_global", "efficiency"]].groupby("module", observed=True):
        own = own[(own["efficiency"] / own["efficiency"].median() - 1).abs() < _PLAUSIBLE]
        if module in cleaned.index and len(own) >= 10 and own["poa_global"].std() > 20:
            line = slope_within_blocks(own["efficiency"].to_numpy(), own["poa_global"].to_numpy())
            at_1000 = own["efficiency"].mean() + line.value * (1000 - own["poa_global"].mean())
            lines.append((cleaned["technology"][module], line.value, line.u, at_1000, len(own)))
    by_technology = pd.DataFrame(lines, columns=["technology", "slope", "u", "at_1000", "sweeps"]).groupby("technology")
    return pd.DataFrame(
        {
            "slope": by_technology["slope"].mean(),
            # The modules share their weather, so one module's uncertainty is the least that the mean can have.
            "slope_u": np.fmax(by_technology["slope"].sem(), by_technology["u"].mean()),
            "efficiency_at_1000": by_technology["at_1000"].mean(),
            "sweeps": by_technology["sweeps"].sum(),
        }
    ).reset_index()
