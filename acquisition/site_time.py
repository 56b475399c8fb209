"""Times as people at the site write them, and where the sun is then."""

import datetime as dt
from typing import Any

from ..config.errors import InputError
from ..config.schema import Site

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_FIRST_YEAR, _LAST_YEAR = 1971, 2200


def parse_time(text: str, site: Site, *, end_of_day: bool = False) -> float:
    """An ISO date or time as seconds since 1970. Without an offset it is the site's time.

    A bare date means the start of that day, or with `end_of_day` its end.
    """
    if not isinstance(text, str):
        raise InputError(f"{text!r} is not text. Write a time as '2026-05-11' or '2026-05-11T12:00'.")
    try:
        moment = dt.datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"'{text}' is not a time. Write it as 2026-05-11 or 2026-05-11T12:00.") from None
    if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise InputError(f"'{text}' is outside the years {_FIRST_YEAR} to {_LAST_YEAR}. Check the year.")
    if is_bare_date(text):
        day = moment.date()
        if end_of_day:
            day += dt.timedelta(days=1)
        return start_of_day(day, site)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=site.zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(
                f"'{text}' is skipped or repeated when the clocks change in {site.timezone}. "
                f"Add the offset, as {moment.isoformat()}."
            )
    return moment.timestamp()


def is_bare_date(text: str) -> bool:
    """Whether an ISO text has no time of day."""
    return len(text.strip()) <= len("2026-05-11")


def start_of_day(day: dt.date, site: Site) -> float:
    """The site's midnight, in seconds since 1970."""
    return dt.datetime.combine(day, dt.time(), site.zone).timestamp()


def site_datetime(time: float, site: Site | None) -> dt.datetime:
    """Seconds since 1970 on the site's clock, or in UTC if there is no site."""
    # On Windows, fromtimestamp refuses times before 1970.
    moment = _EPOCH + dt.timedelta(seconds=time)
    return moment.astimezone(site.zone if site else dt.UTC)


def iso_time(time: float, site: Site | None) -> str:
    """As `site_datetime`, written as 2026-05-11T12:00:00+02:00."""
    return site_datetime(time, site).isoformat(timespec="seconds")


def sun_elevation(times: Any, site: Site) -> Any:
    """Degrees above the horizon, for an array of times."""
    import pandas as pd
    import pvlib  # slow to import, and `status` has no use for it

    index = pd.to_datetime(times, unit="s", utc=True)
    return pvlib.solarposition.ephemeris(index, site.latitude, site.longitude)["apparent_elevation"].to_numpy()
