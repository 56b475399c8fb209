"""The commands on the demo's bench."""

import pandas as pd
import pytest
from scipy import stats

from sundust.config import InputError
from support.commands import as_json


@pytest.fixture(scope="module")
def default(demo):
    return as_json("optics", demo / "bench")


def test_analyze_gives_the_benchs_results_and_misses_no_sweeps(demo, default):
    summary = as_json("analyze", demo / "bench")
    assert summary["bench"]["findings"] == default["findings"] != []
    assert summary["notes"] == []


def test_pedersens_line_is_least_squares_on_the_weekly_means(demo, default):
    published = as_json("optics", demo / "bench", "--method", "pedersen")
    means = pd.DataFrame(published["weeks"]).query("coating == 'bare'").groupby("date").mean(numeric_only=True)
    slope = means["delta_tau"].cov(means["density_mg_m2"]) / means["density_mg_m2"].var()
    ours, theirs = (next(one for one in found["lines"] if one["coating"] == "bare") for found in (default, published))
    assert theirs["slope"] == pytest.approx(slope, rel=1e-9)
    assert theirs["slope"] != pytest.approx(ours["slope"], rel=1e-6)


@pytest.mark.parametrize("given", ["optics --band 400 1100", "optics --eqe CdTe", "optics --step 0", "dust --offset 0"])
def test_a_flag_that_a_campaign_would_ignore_is_refused(demo, given):
    command, *flag = given.split()
    with pytest.raises(InputError, match=f"{flag[0]} is for files"):
        as_json(command, demo / "bench", *flag)


def test_the_findings_intervals_are_students(default):
    weeks = pd.DataFrame(default["weeks"]).pivot(index="date", columns="coating", values="density_mg_m2")
    low, high = stats.ttest_rel(weeks["coated"], weeks["bare"]).confidence_interval()
    assert f"held {(low + high) / 2:.0f} ± {(high - low) / 2:.0f} mg/m²" in default["findings"][-1]
