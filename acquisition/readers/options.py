"""What a user can say about a file, and the limits on its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...config.errors import InputError

LARGEST_FILE_BYTES = 2_000_000_000
LARGEST_INSTRUMENT_FILE_BYTES = 100_000_000
LARGEST_UNPACKED_BYTES = 1_000_000_000
LONGEST_LINE_BYTES = 4_000_000
MOST_COLUMNS = 16_384
MOST_WORKBOOK_CELLS = 50_000_000
MOST_CURVE_POINTS = 100_000


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What you know of a file. Whatever is left out is detected.

    Messages name the command line's flags, which these follow: `date_order` is --date-order, `columns` is --column and
    `units` is --unit.
    """

    encoding: str | None = None
    """Such as "cp1252"."""
    separator: str | None = None
    """One character, "tab" or "space"."""
    decimal: str | None = None
    """The decimal mark: "." or ","."""
    header_line: int | None = None
    """The line of the column names, counted from 1; 0 if there is none."""
    sheet: str | None = None
    """Of a workbook. By default the largest."""
    time: Sequence[str] = ()
    """The column that holds the time, or the columns that it is split over."""
    date_order: str | None = None
    """One of "dmy", "mdy" or "ymd"."""
    tz: str | None = None
    """The zone of times that state none: a name such as "Europe/Oslo", or an offset such as "+01:00"."""
    missing: Sequence[float] = ()
    """More numbers that stand for a missing value."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """By column, its quantity or "skip", as {"G1": "poa_global"}."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, the unit that it is written in, as {"Power": "kW"}."""
    rain: str | None = None
    """Either "interval", or "total" for rain that accumulates."""

    def __post_init__(self) -> None:
        if isinstance(self.time, str):  # or each of its letters would be taken for a column
            object.__setattr__(self, "time", (self.time,))
        for value, what, allowed in (
            (self.decimal, "decimal mark", (".", ",")),
            (self.date_order, "date order", ("dmy", "mdy", "ymd")),
            (self.rain, "kind of rain column", ("interval", "total")),
        ):
            if value not in (None, *allowed):
                raise InputError(f"'{value}' is no {what}. Choose {' or '.join(map(repr, allowed))}.")
        if self.separator not in (None, "tab", "space") and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"{self.separator!r} is no separator. Give one character, 'tab' or 'space'.")
        if (self.header_line or 0) < 0:
            raise InputError("The line of the names is counted from 1. Give 0 if there is none.")


def refuse_over(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise InputError(f"it is too large: the limit is {limit:,} {what}. Split it into smaller files.")
