"""What the topics share: array types, the choice of a method, and tables as JSON-ready rows."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..config.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def check_method(method: str, *published: str) -> None:
    """Refuse a method that is neither the default nor one of the published ones."""
    names = ("default", *published)
    if method not in names:
        raise InputError(f"'{method}' is no method for this data. Choose from: {', '.join(names)}.")


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Plain Python values: dates as ISO text, and None for whatever is missing or infinite."""
    return [{str(name): _plain(value) for name, value in row.items()} for row in table.to_dict("records")]


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}" if value.tzinfo is None and value == value.normalize() else value.isoformat()
    return None if value is pd.NaT or value is pd.NA else value
