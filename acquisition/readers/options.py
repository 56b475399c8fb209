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

    Parameters
    ----------
    encoding : str, optional
        Such as "cp1252".
    separator : str, optional
        One character, "tab" or "space".
    decimal : {".", ","}, optional
        The decimal mark.
    header_line : int, optional
        The line of the column names, counted from 1; 0 if there is none.
    sheet : str, optional
        The sheet of a workbook. By default the largest.
    time : str or sequence of str, optional
        The column that holds the time, or the columns that it is split over.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year.
    tz : str, optional
        The zone of times that state none: a name such as "Europe/Oslo", or an offset such as "+01:00".
    missing : sequence of float, optional
        More numbers that stand for a missing value.
    columns : mapping, optional
        By column, its quantity or "skip", as {"G1": "poa_global"}.
    units : mapping, optional
        By column, the unit that it is written in, as {"Power": "kW"}.
    rain : {"interval", "total"}, optional
        Whether a rain column holds the amount in each row, or a total that accumulates.

    Notes
    -----
    A message that suggests `units=Power=kW` means ``units={"Power": "kW"}``, and likewise for `columns`.

    Examples
    --------
    >>> ReadOptions(tz="Europe/Oslo", time="Timestamp", units={"Power": "kW"}).time
    ('Timestamp',)
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | None = None
    time: Sequence[str] = ()
    date_order: str | None = None
    tz: str | None = None
    missing: Sequence[float] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    rain: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.time, str):  # or each of its letters would be taken for a column
            object.__setattr__(self, "time", (self.time,))
        _check_choice(self.decimal, "decimal mark", (".", ","))
        _check_choice(self.date_order, "date order", ("dmy", "mdy", "ymd"))
        _check_choice(self.rain, "kind of rain column", ("interval", "total"))
        if self.separator not in (None, "tab", "space") and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"{self.separator!r} is no separator. Give one character, 'tab' or 'space'.")
        if self.header_line is not None and self.header_line < 0:
            raise InputError("The line of the names is counted from 1. Give 0 if there is none.")


def _check_choice(value: str | None, description: str, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"'{value}' is no {description}. Choose {' or '.join(map(repr, choices))}.")


def checked_options(options: ReadOptions | None) -> ReadOptions:
    """A caller's options, or the defaults. Raises `InputError` for anything else, such as a dict."""
    if not options:
        return ReadOptions()
    if not isinstance(options, ReadOptions):
        raise InputError(f"The options must be ReadOptions, not {type(options).__name__}.")
    return options


def refuse_over(size: float, limit: float, what: str) -> None:
    if size > limit:
        raise InputError(f"it is too large: the limit is {limit:,} {what}. Split it into smaller files.")
