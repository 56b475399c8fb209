"""A table of weekly results: Δτ against dust, and coatings against bare glass."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError, Setting
from ..campaign.bench import BenchResults
from ..optics import LossLine, compare_coatings, loss_lines
from ..optics.weeks import lines_table

_WEEK = ["date", "sample", "coating", "days", "rain", "density_mg_m2", "density_u_mg_m2", "delta_tau", "delta_tau_u"]


class Weekly(NamedTuple):
    rows: pd.DataFrame
    lines: list[LossLine]
    predictions: pd.DataFrame
    coatings: pd.DataFrame
    warnings: list[str]

    def as_bench(self, notes: Sequence[str]) -> BenchResults:
        """As a campaign would give them."""
        weeks = self.rows.reindex(columns=_WEEK)
        weeks["coating"] = weeks["coating"].fillna("unnamed") if "coating" in self.rows else "all"
        weeks["sample"] = weeks["sample"].fillna("unnamed") if "sample" in self.rows else weeks["coating"]
        return BenchResults(
            spectra=pd.DataFrame(),
            weighted=pd.DataFrame(),
            soiling_ratios=pd.DataFrame(),
            densities=pd.DataFrame(),
            weeks=weeks,
            lines=lines_table(self.lines),
            coatings=self.coatings,
            notes=[*notes, *self.warnings],
        )


def weekly_results(
    rows: pd.DataFrame, *, method: str = "default", predict: Sequence[float] = (), bare: str = "bare"
) -> Weekly:
    """`predict` are densities in mg/m², and `bare` is the coating to compare the others with."""
    warnings = []
    if rows["delta_tau"].median() > 0:
        warnings.append("Most Δτ are positive, which is a gain. Δτ is soiled less clean: check its sign.")
    lines = loss_lines(rows, method=method)
    try:
        coatings = compare_coatings(rows, reference=bare.lower())
    except InputError as error:
        coatings = pd.DataFrame()
        warnings.append(f"The coatings are not compared (see {Setting('bare')}): {error}")
    predicted = [line.predict(list(predict)).assign(coating=line.coating) for line in lines]
    predictions = pd.concat(predicted, ignore_index=True) if predicted else pd.DataFrame()
    return Weekly(rows, lines, predictions, coatings, warnings)
