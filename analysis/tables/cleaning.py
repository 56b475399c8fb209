"""The tables of a cleaning plan: what some periods gain, and the best period at other prices and costs."""

from ..cleaning.plan import CleaningPlan
from ..findings.cleaning import grid_remark
from .definition import Column, Table, TableDefinition

_ROUND_PERIODS_DAYS = (7, 14, 30, 60, 90, 180)

PERIODS = TableDefinition(
    "periods",
    "Cleaning periods compared, for one kWp",
    [
        Column("period", "Period", "days", ".0f", stored_unit="day"),
        Column("cleanings", "Cleanings", layout=".1f"),
        Column("energy_lost", "Lost", "kWh", ".0f", stored_unit="kWh/kWp"),
        Column("money_lost", "Worth", layout=".2f"),
        Column("cleaning_cost", "Cost", layout=".2f"),
        Column("gain", "Gain", layout=".2f"),
    ],
    "The gain is against never cleaning, after costs and discounted.",
)
_COST = Column("cost", "Cost a kWp", layout="g")
GRID = TableDefinition("grid", "Best period in days, by cost a kWp and price a MWh", [_COST])
"""`grid_table` adds a column for each price."""

DEFINITIONS = (PERIODS, GRID)


def periods_table(plan: CleaningPlan) -> Table:
    """The best period among some round ones."""
    is_listed = plan.periods["period"].isin([*_ROUND_PERIODS_DAYS, plan.best_period])
    return PERIODS.fill(plan.periods[is_listed])


def grid_table(plan: CleaningPlan) -> Table:
    """A row for each cost and a column for each price, even one at which no period pays."""
    best_periods = plan.grid.pivot(index="cost", columns="price", values="best_period").rename(columns="{:g}".format)
    price_columns = [Column(price, price, layout=".0f") for price in best_periods.columns]
    return Table(GRID.title, [*GRID.columns, *price_columns], best_periods.reset_index(), grid_remark(plan))
