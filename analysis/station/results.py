"""The whole station analysis, from fitted sweeps to tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ...config.schema import Config
from ..soiling import SoilingResult
from ..spotless.checks import DatedCheck
from .corrections import correct_sweeps
from .days import Reference, choose_reference, day_table, midday_sweeps
from .history import History, trace_history
from .layout import module_table
from .losses import efficiency_against_irradiance, published_monthly_losses
from .means import module_means, published_group_means
from .module_sets import module_sets
from .rates import published_series, sensor_series
from .ratios import Ratios
from .remarks import remarks, why_no_sweep_is_usable
from .treatments import treatment_effects
from .true_loss import TrueLoss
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
    """Soiling ratio of each never-cleaned group: against spotless glass by Pmax and Isc, and against its peers."""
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
    """Soiling rates and cleanings of each never-cleaned group, by a name such as "CdTe A", and of each sensor."""
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The mean, lowest and latest soiling ratio of each never-cleaned group, and the energy that it lost."""
    modules: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The mean efficiency, yield ratio and soiling ratio of each module."""
    angles: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The loss of each never-cleaned group against the angle of incidence."""
    checks: dict[str, list[DatedCheck]] = field(default_factory=dict)
    """What was found wrong with modules, sensors and the log, by the series that it concerns."""
    advice: list[str] = field(default_factory=list)
    """Sentences on ageing, and on when to wash every module."""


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

    Parameters
    ----------
    sweeps : pandas.DataFrame
        The columns of `fit_curves`, and `time`, `module`, `poa_global` [W/m²] and `temp_module` [°C]. The last two
        may be NaN.
    config : Config
        The site, the modules and the [analysis] settings.
    weather : mapping of str to pandas.Series, optional
        A series by time for any of poa_global, poa_rear, rain [mm a row], wind_speed, relative_humidity and temp_air.
        A group's own pyranometer is under "poa_global:NAME" or "poa_rear:NAME".
    cleanings : pandas.DataFrame, optional
        `time`, `modules` (a list of names) and perhaps `method` ("wet" or "dry").
    earlier_configs : sequence of (float, Config), optional
        The configs that held before `config`, oldest first, each after the time until which it held.
    replacements : pandas.DataFrame, optional
        `time`, `name` and `kind`: "module" for a new module, "wiring" for a module's new load or thermometer, or
        "pyranometer".
    sensors : mapping of str to pandas.Series, optional
        The readings of optical soiling sensors by time, as fractions.

    Returns
    -------
    StationResults
    """
    weather = weather or {}
    if cleanings is None:
        cleanings = pd.DataFrame({"time": [], "modules": []})
    if replacements is None:
        replacements = pd.DataFrame({"time": [], "name": [], "kind": []})
    results = StationResults(config, sweeps)
    if unknown := sorted(set(sweeps["module"].unique()) - config.modules.keys()):
        results.notes.append(f"The config does not describe {', '.join(unknown)}, so their sweeps are left out.")
        sweeps = sweeps[~sweeps["module"].isin(unknown)]
    days = pd.DataFrame()
    if not sweeps.empty:
        history = trace_history(sweeps, config, earlier_configs, replacements)
        days = _analyse_sweeps(results, sweeps, history, weather, cleanings, replacements)
    elif not sensors:
        results.notes.append("There are no sweeps yet.")
    results.series |= sensor_series(sensors or {}, days, config)
    return results


def _analyse_sweeps(
    results: StationResults,
    sweeps: pd.DataFrame,
    history: History,
    weather: Mapping[str, pd.Series],
    cleanings: pd.DataFrame,
    replacements: pd.DataFrame,
) -> pd.DataFrame:
    """Fills in `results`, and returns the table of days by date."""
    config, notes = results.config, results.notes
    settings, modules = config.analysis, module_table(config)
    sweeps, sensor_checks = correct_sweeps(sweeps, weather, history, config, notes)
    midday = midday_sweeps(sweeps, config, notes)
    days = day_table(sweeps, midday, weather, config)
    results.sweeps, results.days = sweeps, days.drop(columns="noon").reset_index()
    results.reference = reference = choose_reference(days, midday, cleanings, config, notes)
    if reference is None:
        notes.append(why_no_sweep_is_usable(sweeps, settings))
        return days

    ratios = Ratios(midday, days, modules, reference.day, settings)
    module_days, peer_days = ratios.module_days(), ratios.group_days()
    if settings.method == "ogaard":
        results.module_days, results.group_days = module_days, peer_days
        results.months = published_monthly_losses(peer_days, module_days, days, modules)
        results.groups = published_group_means(peer_days, results.months)
        results.modules = module_means(module_days, days, modules)
        results.series = published_series(peer_days, days, cleanings, modules, settings)
    else:
        sets = module_sets(sweeps, days, history, cleanings, replacements, config)
        _add_true_loss(results, TrueLoss(sets, sweeps, days, history, weather, config), module_days, peer_days)
        results.modules = module_means(module_days, days, modules, results.modules)
        _add_checks(results, sensor_checks)
    notes += remarks(results.sweeps, midday, results.module_days, results.groups, settings)

    clear_days = days.index[days["status"] == "clear"]
    relative = ratios.relative_output().reindex(clear_days).drop(reference.day, errors="ignore")
    results.treatments = treatment_effects(relative, ratios.reference_u(), modules, settings.significance)
    results.washes = wash_effects(module_days, days, cleanings, modules, config)
    # Against the peers, since the default ratio is smoothed and has been told of the rain.
    results.weather_effects = weather_effects(peer_days, days, cleanings, config)
    results.irradiance_effects = efficiency_against_irradiance(sweeps, modules, settings)
    return days


def _add_true_loss(results: StationResults, loss: TrueLoss, module_days: pd.DataFrame, peer_days: pd.DataFrame) -> None:
    results.module_days = loss.module_days(module_days)
    results.group_days = loss.group_days(peer_days)
    results.months = loss.months(results.module_days)
    results.groups = loss.groups(results.group_days, results.months)
    results.modules = loss.module_means()
    results.angles = loss.angles()
    results.series = loss.series()
    results.checks = loss.checks()
    results.advice = loss.ageing_sentences()


def _add_checks(results: StationResults, sensor_checks: list[DatedCheck]) -> None:
    """A back sensor concerns the series of its technology. Every check is also a note, but uneven dirt is a finding."""
    technology_of = results.modules.set_index("module")["technology"]
    for check in sensor_checks:
        concerned = [
            row.series for row in results.groups.itertuples() if row.technology == technology_of[check.subject]
        ]
        for series in concerned or [""]:
            results.checks[str(series)].append(check)
    texts = (check.text for checks in results.checks.values() for check in checks if check.name != "uneven dirt")
    results.notes += dict.fromkeys(texts)
