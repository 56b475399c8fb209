"""Site days and solar noon. Times are seconds since 1970 in UTC; a day is a date without a zone."""

from typing import Any

import numpy as np
import pandas as pd
import pvlib

from ..config.schema import Site
from ._common import Array


def site_clock(times: Any, site: Site) -> pd.DatetimeIndex:
    """What the site's clocks showed."""
    seconds = np.floor(np.asarray(times, dtype=float)).astype("int64").astype("datetime64[s]")
    return pd.DatetimeIndex(seconds, tz="UTC").tz_convert(site.timezone).tz_localize(None)


def site_days(times: Any, site: Site) -> pd.DatetimeIndex:
    return site_clock(times, site).normalize()


def solar_noon(days: pd.DatetimeIndex, site: Site) -> Array:
    """When the sun is highest on each of the site's days, to about half a minute."""
    clock_noon = (days + pd.Timedelta(hours=12)).tz_localize(site.timezone, ambiguous="NaT", nonexistent="NaT")
    clock_noon = np.asarray((clock_noon - pd.Timestamp(0, tz="UTC")).total_seconds())
    equation_of_time = 60 * np.asarray(pvlib.solarposition.equation_of_time_spencer71(days.day_of_year))
    after_utc_midnight = 43200 - 240 * site.longitude - equation_of_time
    # The noon nearest to the clock's, since a zone can be a whole day from its longitude.
    return after_utc_midnight + 86400 * np.round((clock_noon - after_utc_midnight) / 86400)
