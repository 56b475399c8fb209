"""A fit's soiling ratios, for any group of its modules and any weighting of its days."""

import numpy as np
import pandas as pd

from .._common import Array
from .evidence import Mask
from .model import Fit

_UNLOGGED_DUST_DAYS = 2.0
"""The standard uncertainty, in days of dust, of what a reference carries when its washes are not logged."""
_SHARE_OF_LOSS_U = 0.01
"""For the light that no usable sweep stands for, at dawn and dusk, when dust takes the most."""


def _total_u(ratio: Array, variance: Array, reference_u: Array) -> Array:
    return np.sqrt(variance + (ratio * reference_u) ** 2 + (_SHARE_OF_LOSS_U * (1 - ratio)) ** 2)


class SoilingRatios:
    """`members` arguments say, by day and module, which modules make up a group."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        at, evidence = fit.layout, fit.evidence
        modules = np.arange(len(at.dust))
        self._to_loss = np.zeros((len(modules), at.size))
        self._to_loss[modules, at.dust] = self._to_loss[modules, at.transient] = 1
        self._ratio = np.exp(-fit.loss)
        self._covariance = fit.smoothed.covariance(self._to_loss)
        rate = abs(fit.smoothed.state[:, at.rate].mean())
        is_assumed = (fit.assumptions.kept_clean & evidence.in_service).any(axis=1)
        self._reference_u = _UNLOGGED_DUST_DAYS * rate * is_assumed

    def daily(self, members: Mask) -> tuple[Array, Array]:
        """The group's ratio on each day and its standard uncertainty. NaN on a day without members."""
        slopes = self._shares(members) * self._ratio
        ratio = np.where(members.any(axis=1), slopes.sum(axis=1), np.nan)
        variance = np.einsum("di,dij,dj->d", slopes, self._covariance, slopes).clip(0)
        return ratio, _total_u(ratio, variance, self._reference_u)

    def means(self, members: Mask, weights: Array) -> tuple[Array, Array]:
        """The group's mean ratio and its standard uncertainty, for each column of the days' `weights`."""
        weights = weights * members.any(axis=1, keepdims=True)
        total = weights.sum(axis=0)
        weights = weights / np.where(total > 0, total, 1)
        slopes = self._shares(members) * self._ratio
        variance = self.fit.smoothed.variance_of_sums((slopes @ self._to_loss)[:, :, None] * weights[:, None, :])
        mean = np.where(total > 0, slopes.sum(axis=1) @ weights, np.nan)
        return mean, _total_u(mean, variance, self._reference_u @ weights)

    def measured(self, members: Mask) -> Array:
        """The group's ratio as each day alone gives it, with that day's noise."""
        fit, at = self.fit, self.fit.layout
        state, output = fit.smoothed.state, fit.evidence.output
        log_ratio = output.log_output - state[:, at.level] + state[:, at.shunt] * output.inverse_light[:, None]
        light = state[:, at.pyranometer] + state[:, at.low_light] * output.log_light
        if fit.evidence.has_peer:
            light = pd.DataFrame((log_ratio + fit.loss)[:, fit.evidence.is_reference]).mean(axis=1).to_numpy()
        return pd.DataFrame(np.where(members, np.exp(log_ratio - light[:, None]), np.nan)).mean(axis=1).to_numpy()

    def extra_ageing(self, modules: Mask) -> tuple[float, float]:
        """How much faster these modules age than the references, as a fraction a year, and its uncertainty."""
        at, is_reference = self.fit.layout, self.fit.evidence.is_reference
        difference = np.zeros((1, at.size))
        difference[0, at.ageing] = modules / modules.sum() - is_reference / max(is_reference.sum(), 1)
        variance = self.fit.smoothed.covariance(difference)[-1, 0, 0]
        return float(difference[0] @ self.fit.smoothed.state[-1]), float(np.sqrt(variance))

    @staticmethod
    def _shares(members: Mask) -> Array:
        return members / members.sum(axis=1, keepdims=True).clip(1)
