"""Tables as JSON-ready rows."""

import math
from typing import Any

import pandas as pd


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Plain Python values: dates as ISO text, and None for whatever is missing or infinite."""
    return [{str(name): _plain(value) for name, value in row.items()} for row in table.to_dict("records")]


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}" if value.tzinfo is None and value == value.normalize() else value.isoformat()
    return None if value is pd.NaT or value is pd.NA else value
