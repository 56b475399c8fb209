"""The whole station analysis, from fitted sweeps to tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ...config.schema import Config
from ..soiling import SoilingResult
from .corrections import LIT, correct_sweeps
from .days import Reference, choose_reference, day_table, midday_sweeps
from .layout import module_table
from .losses import efficiency_against_irradiance, monthly_losses
from .rates import soiling_series
from .ratios import Ratios
from .treatments import treatment_effects
from .washes import wash_effects, weather_effects


@dataclass
class StationResults:
    """Ratios, losses and efficiencies are fractions, and `_u` marks a standard uncertainty.

    A table is empty where the data can't fill it; `notes` says why.
    """

    config: Config
    sweeps: pd.DataFrame
    """Every sweep with its fit, cell temperature, corrected power and efficiency."""
    notes: list[str] = field(default_factory=list)
    reference: Reference | None = None
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Midday light, clearness and weather."""
    module_days: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Efficiency, yield ratio and soiling ratio of each module."""
    group_days: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Soiling ratio of each never-cleaned group against its cleaned peers."""
    months: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Losses in power, efficiency and kWh a module."""
    treatments: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Coated against bare, and wet against dry cleaning."""
    washes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Efficiency before and after each rain and cleaning."""
    weather_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Soiling against rain, wind and humidity."""
    irradiance_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Efficiency against irradiance."""
    series: dict[str, SoilingResult] = field(default_factory=dict)
    """Soiling rates and cleanings of each never-cleaned group, by a name such as "CdTe A"."""


def analyze_station(
    sweeps: pd.DataFrame,
    config: Config,
    weather: Mapping[str, pd.Series] | None = None,
    cleanings: pd.DataFrame | None = None,
    *,
    earlier_configs: Sequence[tuple[float, Config]] = (),
    replacements: pd.DataFrame | None = None,
    sensors: Mapping[str, pd.Series] | None = None,
) -> StationResults:
    """Analyse fitted sweeps by the config's method. Times are seconds since 1970 in UTC.

    `sweeps` has the columns of `fit_curves` and `time`, `module`, `poa_global` and `temp_module`, which may be NaN.
    `weather` holds a series by time for any of poa_global, rain (mm a row), wind_speed, relative_humidity and
    temp_air. `cleanings` has `time` and `modules`, a list of names.
    """
    weather = weather or {}
    cleanings = pd.DataFrame({"time": [], "modules": []}) if cleanings is None else cleanings
    results = StationResults(config, sweeps)
    notes, settings = results.notes, config.analysis
    if unknown := sorted(set(sweeps["module"].unique()) - config.modules.keys()):
        notes.append(f"The config does not describe {', '.join(unknown)}, so their sweeps are left out.")
        sweeps = sweeps[~sweeps["module"].isin(unknown)]
    if sweeps.empty:
        notes.append("There are no sweeps yet.")
        return results
    modules = module_table(config)
    results.sweeps = sweeps = correct_sweeps(sweeps, weather, modules, config, notes)
    midday = midday_sweeps(sweeps, config, notes)
    days = day_table(sweeps, midday, weather, config)
    results.days = days.drop(columns="noon").reset_index()
    results.reference = reference = choose_reference(days, midday, cleanings, config, notes)
    if reference is None:
        lacks_temperature = (sweeps["p_mp"].gt(0) & sweeps["temp_cell"].isna() & sweeps["light"].gt(LIT)).any()
        notes.append(
            f'No sweep has a cell temperature by the "{settings.cell_temperature}" method. Try "auto".'
            if lacks_temperature and settings.cell_temperature != "auto"
            else "No sweep is usable yet. Ratios need sweeps in daylight, best about noon."
        )
        return results
    if sweeps["efficiency"].isna().all():
        notes.append("Efficiency, yield ratio and energy need irradiance and a temperature. The soiling ratio doesn't.")

    if (stepped := (midday["status"] == "stepped").mean()) > 0.02 and not settings.use_stepped:
        notes.append(
            f"{stepped:.0%} of the midday sweeps are stepped and were left out. If uneven dirt is the cause, and not "
            "shade, the losses are too low: set analysis.use_stepped."
        )

    ratios = Ratios(midday, days, modules, reference.day, settings)
    results.module_days, results.group_days = module_days, group_days = ratios.module_days(), ratios.group_days()
    if group_days.empty:
        notes.append(
            "A soiling ratio needs a never-cleaned and a cleaned module of one technology. See the yield ratios."
        )
    if lacking := list(module_days["module"][module_days["status"] == "no reference"].unique()):
        notes.append(
            f"The reference day has no sweeps of {', '.join(lacking)}, so they have an efficiency but no ratios. "
            "If one was renamed, give it its old name again. Else wash all modules, and choose a new reference day."
        )
    usual = module_days.groupby("module", sort=False)["yield_ratio"].median()
    if doubted := list(usual.index[(usual < 0.3) | (usual > 1.3)]):
        notes.append(
            f"The yield ratio of {', '.join(doubted)} is too far from 100 % for dust. Check the reference day's "
            "sweeps and irradiance, and that the config's site and zone are those of the data."
        )
    clear_days = days.index[days["status"] == "clear"]
    relative = ratios.relative_output().reindex(clear_days).drop(reference.day, errors="ignore")
    results.treatments = treatment_effects(relative, ratios.reference_u(), modules, settings.significance)
    results.months = monthly_losses(group_days, module_days, days, modules, settings)
    results.washes = wash_effects(module_days, days, cleanings, modules, config)
    results.weather_effects = weather_effects(group_days, days, cleanings, config)
    results.irradiance_effects = efficiency_against_irradiance(sweeps, modules, settings)
    results.series = soiling_series(group_days, days, cleanings, modules, settings)
    return results
