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
    """Each has a flag of the same name. Whatever is left out is detected."""

    encoding: str | None = None
    separator: str | None = None
    """One character, "tab" or "space"."""
    decimal: str | None = None
    """A point or a comma."""
    header_line: int | None = None
    """The line of the column names, counted from 1; 0 if there is none."""
    sheet: str | None = None
    time: Sequence[str] = ()
    """The column that holds the time, or the columns that it is split over."""
    date_order: str | None = None
    """One of "dmy", "mdy" or "ymd"."""
    tz: str | None = None
    """The zone of times that state none: a name such as "Europe/Oslo", or an offset such as "+01:00"."""
    missing: Sequence[float] = ()
    """More numbers that stand for a missing value."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The quantity of a column, or "skip"."""
    units: Mapping[str, str] = field(default_factory=dict)
    rain: str | None = None
    """Either "interval", or "total" for rain that accumulates."""

    def __post_init__(self) -> None:
        choices = {"decimal": (".", ","), "date_order": ("dmy", "mdy", "ymd"), "rain": ("interval", "total")}
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"--{name.replace('_', '-')} must be {' or '.join(map(repr, allowed))}.")
        if self.separator not in (None, "tab", "space") and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError("--separator must be one character, 'tab' or 'space'.")


def refuse_over(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise InputError(f"it is too large: the limit is {limit:,} {what}. Split it into smaller files.")
