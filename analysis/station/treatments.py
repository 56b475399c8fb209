"""Whether the coating, or wet against dry cleaning, made a difference.

The module is the unit of replication. Its days are not: they share its dust and its sensors, and a test over days
would call any two modules different.
"""

import pandas as pd

from ..statistics import slope_within_blocks, student_limit

_COLUMNS = [
    "effect",
    "technology",
    "difference",
    "difference_u",
    "p_value",
    "significant",
    "modules",
    "days",
    "caveat",
    "detection_limit",
]
_LEAST_DAYS = 3


def treatment_effects(
    relative_output: pd.DataFrame, reference_u: pd.Series, modules: pd.DataFrame, significance: float
) -> pd.DataFrame:
    """`difference` is the mean output of coated less bare modules, or wet less dry, as a fraction.

    Its 95 % interval reaches `detection_limit` to each side.

    `relative_output` has a row for each clear day and a column for each module. `reference_u` is the relative
    uncertainty of each module on the reference day, which stays in all of its days.
    """
    rows = []
    for technology, own in modules.groupby("technology", sort=False):
        soiled, cleaned = own[own["cleaning"] == "never"], own[own["cleaning"] != "never"]
        for effect, tested in (
            ("coating", soiled.assign(treated=soiled["coated"], block=False)),
            ("wet cleaning", cleaned.assign(treated=cleaned["cleaning"] == "wet", block=cleaned["coated"])),
        ):
            output = relative_output[tested.index]
            # Days that all share, or a module that missed the dusty season would look clean.
            output = output.loc[:, output.count() > 0.5 * len(output)].dropna()
            tested = tested.loc[output.columns]
            if len(output) < _LEAST_DAYS or tested.groupby("block")["treated"].nunique().max() != 2:
                continue
            found = slope_within_blocks(
                output.mean().to_numpy(),
                tested["treated"].to_numpy(float),
                tested["block"].to_numpy(),
                reference_u[tested.index].mean(),
            )
            caveat = ""
            if pd.isna(found.u):
                caveat = "One module on each side can't show significance."
            elif tested.groupby(["block", "type"])["treated"].nunique().max() == 1:
                caveat = "The two sides are also different module types, which may be the cause."
            limit = student_limit(found.u, len(tested) - tested["block"].nunique() - 1)
            rows.append(
                (effect, technology, *found, found.p_value < significance, len(tested), len(output), caveat, limit)
            )
    return pd.DataFrame(rows, columns=_COLUMNS)
