"""Okabe and Ito's colours, which colour-blind readers can tell apart, on a light or a dark ground."""

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW = (
    "#0d7fc4",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#b8ac12",
)
GREY = "#8a8f98"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW, GREY)
RAIN = SKY


def colour(number: int) -> str:
    return SERIES[number % len(SERIES)]
