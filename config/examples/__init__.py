"""Published weighings and weekly results, as small tables. README.md gives the source of each."""

from pathlib import Path

from ..errors import InputError, suggest

EXAMPLES = {
    "cloths": "Øgaard (2016), table 4-8",
    "cloths-laboratory": "Øgaard (2016), table 0-4 of appendix D",
    "cloths-three-days": "Øgaard (2016), tables 0-1 to 0-3 of appendix D",
    "glass": "Pedersen (2015), tables 19 to 21",
    "elements": "Pedersen (2015), table 13",
    "weeks": "Pedersen (2015), tables 5 and 9",
}
"""Each table's name and source."""


def example_path(name: str) -> Path:
    """The CSV file of the table with this name in `EXAMPLES`."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example '{name}'. {suggest(name, EXAMPLES)}")
    return Path(__file__).with_name(f"{name}.csv")
