"""The text of a headline figure, which the app shows as a card and the report as a tile."""

from typing import NamedTuple


class Headline(NamedTuple):
    """Such as "Soiling rate", "0.150 ± 0.003 %/day", and a short sentence on it."""

    label: str
    value: str
    detail: str = ""
