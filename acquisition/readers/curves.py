"""I-V curves from CSV: a point per row, or a curve per row."""

import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError


class Curves(NamedTuple):
    names: list[str]
    voltage: list[np.ndarray]
    current: list[np.ndarray]


def read_curves(path: str | os.PathLike[str]) -> Curves:
    try:
        table = pd.read_csv(path, dtype=str).fillna("")
        columns = [next(name for name in table if str(name).lower().startswith(word)) for word in ("volt", "curr")]
        voltage, current = ([np.array(cell.split(), float) for cell in table[name]] for name in columns)
    except (ValueError, StopIteration) as error:
        raise InputError(f"{path} is not a CSV file with voltage and current columns of numbers. {error}") from None
    if any(len(points) > 1 for points in voltage):
        return Curves(table.iloc[:, 0].tolist(), voltage, current)
    whole = [(v[0], i[0]) for v, i in zip(voltage, current, strict=True) if len(v) and len(i)]
    return Curves([""], [np.array([v for v, _ in whole])], [np.array([i for _, i in whole])])
