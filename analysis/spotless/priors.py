"""What the model of dust assumes before it has seen any data.

Unless a comment says otherwise, a value is the standard deviation of a logarithm of a ratio, so 0.01 is about 1 %.
"""

from typing import NamedTuple

import numpy as np

UNKNOWN = 0.5
"""For a level about which nothing is known."""

# Dust
FIRST_RATE = 0.002  # a day
FIRST_DUST = 0.01  # on the first day, if a later wash will show it
FIRST_DUST_IF_NEVER_WASHED = 0.002  # small, so that the losses count from that day
FIRST_DUST_BEFORE_CLEAN_DAY = 0.05  # large, so that the clean day which the user names holds
KEPT_CLEAN = 0.0005  # on a reference that is taken to be washed daily
DRY_WASH_REMAINS = 0.2  # a share of the dust
DROPPING_CHANGE = 0.02  # a share of the dropping's loss, in a day
OWN_RATE_MEMORY_DAYS = 60  # for how long a module keeps soiling faster or more slowly than the others
TRANSIENT_GAINS = np.array([0.15, 0.3, 0.01, 0.005])  # for each of the causes in Fit._transient_causes

# The share of the dust that rain removes
RAIN_SHARE = 0.5  # for a rain that is heavy enough to clean
OWN_RAIN_SHARE = 0.15  # what differs between modules, relative to RAIN_SHARE
RAIN_BESIDE_EVENT = 0.3  # on the days before and after a rain without a gauge, relative to RAIN_SHARE
UNSEEN_RAIN_SHARE = 0.12  # on a day without readings or a gauge

# A module's output when it is clean
LEVEL_WALK = 0.00004  # in a day, from unlike temperature coefficients and the drift of loads
REWIRING = 0.005  # at a change of load or thermometer
AGEING_WITHOUT_PEER = 0.007  # a year
LOW_LIGHT = 0.03  # the modules' shared change against the pyranometer, for a factor of e in light
SHUNT = 0.0015  # each module's own loss at 400 W/m² against 800

# The pyranometer
PYRANOMETER_BIAS = 0.012  # from season, spectrum and dirt, where no peer can show them
TRANSPOSED_LIGHT_BIAS = 0.03  # the same for irradiance that was measured in another plane
PYRANOMETER_MEMORY_DAYS = 60  # for how long such a bias lasts
PYRANOMETER_CHANGE = 0.03  # when it is replaced
PYRANOMETER_WASH = 0.002  # at the wash of a reference
PYRANOMETER_SEASONS_DIRT = 0.025  # what a wash may remove from it after SEASON_DAYS or more
SEASON_DAYS = 180
PYRANOMETER_SOILING = 0.5  # a share of a soiled module's dust, up to MOST_EVEN_DUST
MOST_EVEN_DUST = 0.1

FIRST_SCALES = {
    "error": 0.0005,  # of a module's daily output
    "dim_error": 0.0005,  # the same, growing as the light falls
    "dropping_error": 0.0005,  # the same under a dropping, whose loss changes with the light
    "transient": 0.01,  # the day's departure from the usual loss, as a share of the dust
    "shared_deposit": 0.0005,  # the day's dust, about the rate
    "own_deposit": 0.00015,  # the same for one module
    "shared_rate": 0.00006,  # the change of the rate in a day
    "own_rate": 0.00002,  # the same for one module
    "sky": 0.005,  # the day's difference between the modules and the pyranometer
    "dim_sky": 0.01,  # the same, growing as the light falls
    "pyranometer": 0.0015,  # its drift against the references in a day
}
"""The noise levels that are learnt from the data, and where the learning starts."""


class EventPrior(NamedTuple):
    scale: float
    """The usual size of such an event."""
    chance: float
    """That it happens on a given day."""


RAIN_WITHOUT_GAUGE = EventPrior(RAIN_SHARE, 1 / 40)
RAIN_ON_DRY_DAY = EventPrior(RAIN_SHARE, 1 / 500)  # a cleaning by dew or wind
STORM = EventPrior(0.02, 1 / 300)
DIRTY_START = EventPrior(0.02, 0.3)  # of all modules together
OWN_DIRTY_START = EventPrior(0.08, 0.1)
DIRT = EventPrior(0.03, 1 / 1500)  # on one module, until its next wash
FAILED_WASH = EventPrior(0.01, 1 / 300)  # or as large as the dust before it
UNLOGGED_WASH = EventPrior(0.02, 1 / 2000)  # or as large as the dust before it
UNLOGGED_WASH_IN_SPELL = EventPrior(0.02, 1 / 50)  # of a reference, in a long spell without logged washes
STEP = EventPrior(0.04, 1 / 4000)  # in a module's clean output
FAST_AGEING = EventPrior(0.02, 1 / 10)  # a year; the chance is that of the whole campaign
PYRANOMETER_STEP = EventPrior(0.03, 1 / 200)
ODD_SKY = EventPrior(0.05, 1 / 50)  # a day on which the pyranometer is far from all modules
OUTLIER = EventPrior(0.02, 1 / 100)  # a day on which one module is far from the others
DROPPING_CHANCE = 1 / 1000
DROPPING_END_CHANCE = 1 / 60
