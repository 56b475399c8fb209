"""The result tables of a station campaign: their columns, labels, units and formats.

A column that is added to a definition here shows in the terminal, the app and the report, and is exported with its
unit. A column with `shown=False` is only exported.
"""

from typing import Any

import pandas as pd

from ...acquisition.store.layout import TIME_UNIT
from ..campaign.results import CampaignSummary
from .definition import Column, Table, TableDefinition, percent


def _count(key: str, label: str, **more: Any) -> Column:
    return Column(key, label, layout=".0f", **more)


def _ratio(key: str, label: str, layout: str = ".2f", **more: Any) -> Column:
    """A fraction whose standard uncertainty is under its key and "_u"."""
    return percent(key, label, layout, u=f"{key}_u", **more)


def _weather_in_words(effects: pd.DataFrame) -> pd.Series:
    return effects["weather"].str.replace("_", " ")


_DATE = Column("date", "Date")
_SERIES = Column("series", "Group")
_TECHNOLOGY = Column("technology", "Technology")
_GROUP = Column("group", "Group")
_MODULE = Column("module", "Module")
_STATUS = Column("status", "Status")
_DAYS = _count("days", "Days", stored_unit="day")
_RAIN = Column("rain", "Rain", "mm", ".1f")
_INSOLATION = Column("insolation", "Insolation", "kWh/m²", ".2f", stored_unit="kWh/m2")
_EFFICIENCY = _ratio("efficiency", "Efficiency at 25 °C")
_YIELD_RATIO = _ratio("yield_ratio", "Yield ratio")
_SOILING_RATIO = _ratio("soiling_ratio", "Soiling ratio")
_SOILING_RATIO_BY_ISC = _ratio("soiling_ratio_isc", "By Isc")
_PEER_RATIO = _ratio("peer_ratio", "Against the peers")
_TEST = (Column("p_value", "p", layout=".3f", is_p_value=True), Column("significant", "Significant"))

GROUPS = TableDefinition(
    "groups",
    "Lost to dust, each never-cleaned group",
    [
        _SERIES,
        Column("versus", "Compared with"),
        _ratio("mean_soiling_ratio", "Mean loss", as_loss=True),
        percent("mean_soiling_ratio_isc", "By Isc", as_loss=True),
        _ratio("lowest_soiling_ratio", "Worst day", as_loss=True),
        percent("latest_soiling_ratio", "Latest", as_loss=True),
        Column("soiling_rate", "Rate", "%/day", ".3f", u="soiling_rate_u"),
        Column("energy_loss", "kWh a module", layout=".2f", stored_unit="kWh"),
        Column("trust", "Trust"),
        _count("days", "Days", stored_unit="day", shown=False),
        percent("mean_peer_ratio", "Against the peers", shown=False),
        percent("whole_day_loss", "Over whole days", shown=False),
        Column("extra_ageing", "Extra ageing", "%/year", ".2f", u="extra_ageing_u", shown=False),
    ],
)
MONTHS = TableDefinition(
    "months",
    "Loss by month",
    [
        Column("month", "Month"),
        _SERIES,
        _count("clear_days", "Clear days"),
        _ratio("loss", "Loss"),
        Column("energy_loss", "kWh a module", layout=".2f", stored_unit="kWh", u="energy_loss_u"),
        _count("days", "Days", stored_unit="day", shown=False),
        Column("insolation", "Insolation", "kWh/m²", ".1f", stored_unit="kWh/m2", shown=False),
        percent("efficiency_loss", "Efficiency lost", shown=False),
    ],
)
ANGLES = TableDefinition(
    "angles",
    "Loss in sunshine against the angle of incidence",
    [
        _SERIES,
        Column("angle_from", "From", "°", ".0f", stored_unit="degree"),
        Column("angle_to", "To", "°", ".0f", stored_unit="degree"),
        _DAYS,
        _ratio("loss", "Mean loss"),
        Column("relative_loss", "Against the first", layout=".2f"),
    ],
)
MODULES = TableDefinition(
    "modules",
    "Means of each module",
    [
        _MODULE,
        _TECHNOLOGY,
        _GROUP,
        _EFFICIENCY,
        percent("share_of_rating", "Of rating", ".1f"),
        _YIELD_RATIO,
        _SOILING_RATIO,
        percent("soiling_ratio_isc", "By Isc", shown=False),
    ],
)
TREATMENTS = TableDefinition(
    "treatments",
    "Coated against bare, and wet against dry cleaning",
    [
        Column("effect", "Effect"),
        _TECHNOLOGY,
        percent("difference", "Difference in power", margin="detection_limit"),
        _count("modules", "Modules"),
        _DAYS,
        *_TEST,
        Column("caveat", "Caveat"),
    ],
)
WASHES = TableDefinition(
    "washes",
    "Each rain and cleaning",
    [
        _DATE,
        Column("cause", "Cause"),
        _RAIN,
        _TECHNOLOGY,
        _GROUP,
        Column("efficiency_change", "Efficiency change", "points", ".2f", 100, "1", u="efficiency_change_u"),
        *_TEST,
    ],
)
WEATHER_EFFECTS = TableDefinition(
    "weather_effects",
    "Change of the soiling ratio against the weather",
    [
        _SERIES,
        Column("weather", "Weather", derive=_weather_in_words),
        _count("intervals", "Intervals"),
        Column("correlation", "Correlation", layout=".2f"),
        *_TEST,
        Column("slope", "Slope", "1/mm for rain; else 1/day per m/s or per %", ".3g", u="slope_u", shown=False),
    ],
    note="A positive correlation means cleaner modules.",
)
IRRADIANCE_EFFECTS = TableDefinition(
    "irradiance_effects",
    "Efficiency against irradiance",
    [
        _TECHNOLOGY,
        _count("sweeps", "Sweeps"),
        percent("efficiency_at_1000", "Efficiency at 1000 W/m²"),
        Column("slope", "Slope", "points per 100 W/m²", ".3f", 1e4, "1/(W/m2)", u="slope_u"),
    ],
)
CHECKS = TableDefinition(
    "checks",
    "What the data checks found",
    [
        Column("name", "Check"),
        Column("subject", "Of"),
        Column("start", "From"),
        Column("end", "To"),
        Column("serious", "May bias the answer"),
        Column("text", "Text", shown=False),  # it is among the notes or the findings
    ],
)
DAYS = TableDefinition(
    "days",
    "Days and their weather",
    [
        _DATE,
        _STATUS,
        Column("poa_global", "Midday irradiance", "W/m²", ".0f", stored_unit="W/m2"),
        Column("poa_scatter", "Its scatter", "W/m²", ".1f", stored_unit="W/m2"),
        _INSOLATION,
        _RAIN,
        Column("wind_speed", "Wind", "m/s", ".1f"),
        Column("relative_humidity", "Humidity", "%", ".0f"),
        Column("temp_air", "Air", "°C", ".1f", stored_unit="degC"),
    ],
)
GROUP_DAYS = TableDefinition(
    "group_days",
    "Soiling ratio by group and day",
    [_DATE, _SERIES, _STATUS, _SOILING_RATIO, _SOILING_RATIO_BY_ISC, _PEER_RATIO],
)
MODULE_DAYS = TableDefinition(
    "module_days",
    "Ratios by module and day",
    [
        _DATE,
        _MODULE,
        _STATUS,
        _count("sweeps", "Sweeps"),
        _EFFICIENCY,
        _YIELD_RATIO,
        _SOILING_RATIO,
        _SOILING_RATIO_BY_ISC,
        _PEER_RATIO,
        percent("efficiency_random_u", "Random uncertainty of the efficiency", shown=False),
    ],
)
GROUP_YIELDS = TableDefinition(
    "group_yields", "Yield ratio by group and day", [_DATE, _TECHNOLOGY, _GROUP, _STATUS, _YIELD_RATIO]
)
FITS = TableDefinition(
    "fits",
    "Fitted sweeps",
    [
        Column("time", "Time", stored_unit=TIME_UNIT, shown=False),
        Column("site_time", "Time"),
        Column("module", "Module"),
        _STATUS,
        Column("p_mp", "Pmax", "W", ".2f", u="p_mp_u"),
        Column("v_mp", "Vmp", "V", ".2f"),
        Column("i_mp", "Imp", "A", ".3f"),
        Column("v_oc", "Voc", "V", ".2f"),
        Column("i_sc", "Isc", "A", ".3f"),
        Column("fill_factor", "Fill factor", layout=".3f"),
        Column("rmse", "RMSE", "A", ".4f", shown=False),
        Column("poa_global", "Irradiance", "W/m²", ".0f", stored_unit="W/m2"),
        Column("temp_module", "Module", "°C", ".1f", stored_unit="degC"),
        Column("temp_cell", "Cell", "°C", ".1f", stored_unit="degC"),
        Column("p_star", "Pmax at 25 °C", "W", ".2f"),
        percent("efficiency", "Efficiency at 25 °C"),
    ],
)

DEFINITIONS = (
    GROUPS,
    MONTHS,
    ANGLES,
    MODULES,
    TREATMENTS,
    WASHES,
    WEATHER_EFFECTS,
    IRRADIANCE_EFFECTS,
    CHECKS,
    DAYS,
    GROUP_DAYS,
    MODULE_DAYS,
    GROUP_YIELDS,
    FITS,
)


def station_tables(summary: CampaignSummary) -> dict[str, Table]:
    """Every table of a summary as it is shown, by name, the answer first. One without rows has length 0."""
    frames = summary.tables() | {GROUPS.name: soiled_groups(summary), MONTHS.name: _months_in_order(summary)}
    basis = "its cleaned peers" if summary.is_published_method else "spotless glass"
    titles = {GROUPS.name: f"{GROUPS.title} against {basis}"}
    return {
        definition.name: definition.fill(frames[definition.name], title=titles.get(definition.name))
        for definition in DEFINITIONS
        if definition.name in frames
    }


def soiled_groups(summary: CampaignSummary) -> pd.DataFrame:
    """The never-cleaned groups, with the `soiling_rate`, `soiling_rate_u` and `trust` of their series.

    A group of one day is left out, since the reference day alone shows no soiling.
    """
    if summary.groups.empty:
        return summary.groups
    rates = pd.DataFrame(
        [
            (name, series.soiling.soiling_rate, series.soiling.soiling_rate_u, series.trust)
            for name, series in summary.series.items()
            if pd.notna(series.soiling.soiling_rate)
        ],
        columns=["series", "soiling_rate", "soiling_rate_u", "trust"],
    )
    rates = rates.astype({"soiling_rate": float, "soiling_rate_u": float}).set_index("series")
    return summary.groups[summary.groups["days"] > 1].join(rates, on="series")


def _months_in_order(summary: CampaignSummary) -> pd.DataFrame:
    """Empty while no group has more than its reference day."""
    months = summary.months
    if months.empty or months["days"].sum() <= months["series"].nunique():
        return pd.DataFrame()
    return months.sort_values("month", kind="stable")
