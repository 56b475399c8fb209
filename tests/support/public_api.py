"""The public modules, as the manual lists them."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "api.md"


def public_modules():
    cells = re.findall(r"^\| (`.*?) \|", PAGE.read_text(encoding="utf-8"), re.M)
    return re.findall(r"`(.*?)`", " ".join(cells))
