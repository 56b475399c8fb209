"""The line and the running mean that are written out for speed give what scipy and pandas give."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from sundust.analysis.soiling.days import running_mean
from sundust.analysis.soiling.lines import least_squares_line


def test_the_line_is_scipys():
    day = np.array([2, 3, 5, 8, 9, 14, 20])
    values = 1 - 0.002 * day + np.random.default_rng(0).normal(0, 0.003, len(day))
    line, reference = least_squares_line(day, values), linregress(day, values)
    assert (line.intercept, line.slope, line.slope_u, line.variance_at(0) ** 0.5) == pytest.approx(
        (reference.intercept, reference.slope, reference.stderr, reference.intercept_stderr)
    )


def test_the_running_mean_is_that_of_pandas():
    values = np.random.default_rng(0).random(100)
    values[40:55] = np.nan
    reference = pd.Series(values).rolling(7, center=True, min_periods=1).mean()
    np.testing.assert_allclose(running_mean(values, 7), reference)
