import numpy as np
import pytest
from scipy import linalg, stats

from sundust.analysis.spotless.kalman import StateSpace, smooth


def test_the_smoother_equals_conditioning_the_joint_normal_distribution():
    random, days, states, observations = np.random.default_rng(0), 6, 3, 2
    roots = random.normal(size=(days, states, states))
    observed = random.normal(size=(days, observations))
    observed[2, 0] = observed[4] = np.nan
    model = StateSpace(
        random.normal(size=(days, states, states)) / 2,
        roots @ roots.transpose(0, 2, 1),
        random.normal(size=(days, observations, states)),
        observed,
        random.uniform(0.1, 1, (days, observations)),
    )
    steps = np.eye(days * states) - np.roll(linalg.block_diag(*model.transition), -states, axis=1) * np.tri(
        days * states
    )
    prior = np.linalg.solve(steps, np.linalg.solve(steps, linalg.block_diag(*model.noise)).T)
    seen = np.isfinite(observed.ravel())
    design = linalg.block_diag(*model.design)[seen]
    marginal = design @ prior @ design.T + np.diag(model.error_variance.ravel()[seen])
    gain = prior @ design.T @ np.linalg.inv(marginal)
    posterior = prior - gain @ design @ prior

    found, weights = smooth(model), random.normal(size=(days, states, 1))
    assert found.state.ravel() == pytest.approx(gain @ observed.ravel()[seen])
    assert found.covariance(np.eye(states))[3] == pytest.approx(posterior[9:12, 9:12])
    assert found.variance_of_sums(weights).item() == pytest.approx(weights.ravel() @ posterior @ weights.ravel())
    constant = (seen.sum() * np.log(2 * np.pi) - (~seen).sum() * np.log(1e6)) / 2
    density = stats.multivariate_normal(cov=marginal).logpdf(observed.ravel()[seen])
    assert found.log_likelihood == pytest.approx(density + constant)
