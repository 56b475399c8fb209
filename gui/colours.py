"""Okabe and Ito's colours, which colour-blind readers can tell apart, on a light or a dark ground."""

BLUE = "#0d7fc4"
VERMILION = "#d55e00"
GREEN = "#009e73"
PURPLE = "#cc79a7"
ORANGE = "#e69f00"
SKY = "#56b4e9"
YELLOW = "#b8ac12"
GREY = "#8a8f98"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW, GREY)
RAIN = SKY


def colour(number: int) -> str:
    """The colour of the series with this number, counted from 0. The colours repeat after eight."""
    return SERIES[number % len(SERIES)]
