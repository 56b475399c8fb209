"""Which days are noisier than the others."""

import numpy as np

from .._common import Array
from .days import running_mean, running_median

WIDTH = 45  # days


def noise_shape(values: Array, insolation: Array) -> Array:
    """Each day's noise relative to the usual, learnt from how it varies with cloud and through the year."""
    used = np.flatnonzero(~np.isnan(values))
    cloud = _cloud_effect(values[used], (insolation / (running_mean(insolation, 31) + 1e-12))[used])
    changes = abs(np.diff(values[used])) / np.hypot(cloud[1:], cloud[:-1]) + 1e-4
    local = np.log(running_mean(np.minimum(changes, 4 * changes.mean()), WIDTH))
    # Chance alone varies the local noise by a variance of about 1 / WIDTH, so that much is not believed.
    shrink = max(0.0, 1 - 2.5 / WIDTH / (local.var() + 1e-12))
    shape = np.exp(shrink * np.interp(np.arange(len(values)), used[1:], local - local.mean()))
    shape[used] *= cloud
    return shape


def _cloud_effect(values: Array, brightness: Array) -> Array:
    """Overcast days err more, and for days on end, which would pass for dust and its cleaning."""
    error = abs(values - running_median(values, 11))
    size = np.log(error + np.median(error) / 2 + 1e-5)
    dimness = -np.log(brightness.clip(0.3, 1.2))
    dimness -= dimness.mean()
    if dimness.std() < 0.01 or dimness @ size < 3 * size.std() * np.sqrt(dimness @ dimness):
        return np.ones(len(values))
    return np.exp(1.5 * (dimness @ size) / (dimness @ dimness) * dimness)  # 1.5 undoes the floor under `size`
