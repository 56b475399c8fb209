"""The whole station analysis, from fitted sweeps to tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ...config.schema import Config
from ..soiling import SoilingResult
from ..spotless.checks import DatedCheck
from ..times import by_seconds, with_time_in_seconds
from .corrections import correct_sweeps
from .days import Reference, choose_reference, day_table, midday_sweeps, without_stray_dates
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

_SWEEP_COLUMNS = ("module", "status", "p_mp", "p_mp_u", "i_sc", "v_oc", "poa_global", "temp_module")


@dataclass
class StationResults:
    """The results of a station. Ratios, losses and efficiencies are fractions, and `_u` marks a standard uncertainty.

    A table is empty where the data can't fill it, and `notes` says why.

    Attributes
    ----------
    config : Config
        The config that the results were made with.
    sweeps : pandas.DataFrame
        Every sweep with its fit, `temp_cell` [°C], corrected power `p_star` [W] and `efficiency`.
    notes : list of str
        What was assumed, left out or found wrong.
    reference : Reference or None
        The `day` from which yield ratios count, the `reason` for it, and whether it is `provisional`.
    days : pandas.DataFrame
        Each day's midday light [W/m²], clearness, insolation [kWh/m²] and weather.
    module_days : pandas.DataFrame
        The daily efficiency, yield ratio and soiling ratio of each module.
    group_days : pandas.DataFrame
        The daily soiling ratio of each never-cleaned group: by Pmax, by Isc, and as the `peer_ratio`.
    months : pandas.DataFrame
        Each month's loss in power and efficiency, and its `energy_loss` [kWh a module].
    treatments : pandas.DataFrame
        Coated against bare glass, and wet against dry cleaning.
    washes : pandas.DataFrame
        The change in efficiency at each rain and cleaning.
    weather_effects : pandas.DataFrame
        Soiling against rain, wind and humidity.
    irradiance_effects : pandas.DataFrame
        Efficiency against irradiance, with its `slope` [1/(W/m²)].
    series : dict of str to SoilingResult
        The rates and cleanings of each never-cleaned group, by a name such as "CdTe A", and of each optical sensor.
    groups : pandas.DataFrame
        The mean, lowest and latest soiling ratio of each never-cleaned group, and the energy that it lost.
    modules : pandas.DataFrame
        The mean efficiency, yield ratio and soiling ratio of each module.
    angles : pandas.DataFrame
        The loss of each never-cleaned group against the angle of incidence [degrees].
    checks : dict of str to list
        What was found wrong with modules, sensors and the log, by the series that it concerns. Each has a `name`, a
        `subject`, a `start`, an `end` and a `text`.
    advice : list of str
        Sentences on ageing, and on when to wash every module.
    """

    config: Config
    sweeps: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    reference: Reference | None = None
    days: pd.DataFrame = field(default_factory=pd.DataFrame)
    module_days: pd.DataFrame = field(default_factory=pd.DataFrame)
    group_days: pd.DataFrame = field(default_factory=pd.DataFrame)
    months: pd.DataFrame = field(default_factory=pd.DataFrame)
    treatments: pd.DataFrame = field(default_factory=pd.DataFrame)
    washes: pd.DataFrame = field(default_factory=pd.DataFrame)
    weather_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    irradiance_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    series: dict[str, SoilingResult] = field(default_factory=dict)
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    modules: pd.DataFrame = field(default_factory=pd.DataFrame)
    angles: pd.DataFrame = field(default_factory=pd.DataFrame)
    checks: dict[str, list[DatedCheck]] = field(default_factory=dict)
    advice: list[str] = field(default_factory=list)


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
    """Analyse fitted sweeps by the config's method.

    Each table has a DatetimeIndex with a zone, or a column `time` of such times or of seconds since 1970 in UTC. A
    series has either as its index.

    Parameters
    ----------
    sweeps : pandas.DataFrame
        The columns of `fit_curves`, and `module`, `poa_global` [W/m²] and `temp_module` [°C]. The last two
        may be NaN.
    config : Config
        The site, the modules and the [analysis] settings.
    weather : mapping of str to pandas.Series, optional
        A series by time for any of poa_global, poa_rear, rain [mm a row], wind_speed, relative_humidity and temp_air.
        A group's own pyranometer is under "poa_global:NAME" or "poa_rear:NAME".
    cleanings : pandas.DataFrame, optional
        `modules` (a list of names) and perhaps `method` ("wet" or "dry").
    earlier_configs : sequence of (float, Config), optional
        The configs that held before `config`, oldest first, each after the time until which it held.
    replacements : pandas.DataFrame, optional
        `name` and `kind`: "module" for a new module, "wiring" for a module's new load or thermometer, or
        "pyranometer".
    sensors : mapping of str to pandas.Series, optional
        The readings of optical soiling sensors by time, as fractions.

    Returns
    -------
    StationResults
        The daily, monthly and mean results of each module and group.

    Notes
    -----
    The default soiling ratio is against spotless glass, and needs a cleaned module of the same technology or a
    pyranometer. With ``method = "ogaard"`` it is against the cleaned modules, as published [1]_.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016.

    Examples
    --------
    >>> import pandas as pd
    >>> from sundust.config import parse_config, preset_text
    >>> times = pd.date_range("2026-06-01", periods=10 * 24, freq="h", tz="Africa/Johannesburg")
    >>> times = times[times.indexer_between_time("10:00", "15:00")]
    >>> readings = {"status": "ok", "p_mp_u": 0.1, "i_sc": 7.0, "v_oc": 21.0, "poa_global": 800.0, "temp_module": 40.0}
    >>> clean = pd.DataFrame(readings | {"module": "clean", "p_mp": 110.0}, times)
    >>> soiled = clean.assign(module="soiled", p_mp=110.0 * (1 - 0.005 * (times.day - 1)))
    >>> results = analyze_station(pd.concat([clean, soiled]), parse_config(preset_text("two-module")))
    >>> round(float(results.groups["latest_soiling_ratio"].item()), 2)
    0.95
    """
    sweeps = with_time_in_seconds(sweeps, "sweeps", _SWEEP_COLUMNS)
    weather = {name: by_seconds(series, name) for name, series in (weather or {}).items()}
    sensors = {name: by_seconds(series, name) for name, series in (sensors or {}).items()}
    cleanings = with_time_in_seconds(cleanings, "cleanings", ["modules"])
    replacements = with_time_in_seconds(replacements, "replacements", ["name", "kind"])
    results = StationResults(config, sweeps)
    unknown = sorted(set(sweeps["module"].unique()) - config.modules.keys())
    if unknown:
        results.notes.append(f"The config does not describe {', '.join(unknown)}, so their sweeps are left out.")
        sweeps = sweeps[~sweeps["module"].isin(unknown)]
    sweeps = without_stray_dates(sweeps, config, results.notes)
    days = pd.DataFrame()
    if not sweeps.empty:
        history = trace_history(sweeps, config, earlier_configs, replacements)
        days = _analyse_sweeps(results, sweeps, history, weather, cleanings, replacements)
    elif not sensors:
        results.notes.append("There are no sweeps yet.")
    results.series |= sensor_series(sensors, days, config)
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
