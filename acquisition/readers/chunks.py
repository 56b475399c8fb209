"""The quick way through a regular table: pandas' C parser, a chunk at a time on all cores."""

import io
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from .dates import ISO_TIME
from .encoding import Content
from .layout import Layout
from .numbers import NO_VALUE
from .text_rows import SPACES

_CHUNK_BYTES = 3_000_000
_BYTES_SEARCHED_FOR_SPACES = 10_000


class _MixedTypes(Exception):
    """Its arguments are the columns that are of one type in one chunk, and of another in the next."""


def read_regular(text: Content, start: int, layout: Layout, labels: list[str]) -> pd.DataFrame | None:
    """The rows from byte `start` on, or None unless all have the same number of cells. `labels` stay text."""
    separator = layout.separator
    if separator in (SPACES, layout.decimal) or not separator.isascii() or layout.width != len(layout.names):
        return None
    if any(len(row) != layout.width for row in layout.sample) or layout.width == 1:
        return None
    as_text = list(labels)
    while True:
        try:
            frame = _read(text, start, layout, labels, as_text)
        except _MixedTypes as mixed:
            as_text += mixed.args
        except (ValueError, OverflowError):
            return None
        else:
            return _without_empty_rows(frame)


def _without_empty_rows(frame: pd.DataFrame) -> pd.DataFrame:
    candidates = frame[frame.iloc[:, -1].isna().to_numpy()]  # quicker than to look at every cell
    empty_rows = candidates.index[candidates.isna().all(axis=1)]
    if empty_rows.empty:
        return frame
    return frame.drop(index=empty_rows).reset_index(drop=True)


def _read(text: Content, start: int, layout: Layout, labels: list[str], as_text: list[str]) -> pd.DataFrame:
    edges = [start]
    while edges[-1] < len(text):
        edges.append(text.find(b"\n", edges[-1] + _CHUNK_BYTES) + 1 or len(text))
    # pandas is much quicker with ISO times if it parses them as it reads.
    is_iso = (
        len(edges) > 2 and layout.names[0] not in as_text and all(ISO_TIME.fullmatch(row[0]) for row in layout.sample)
    )
    no_value: Any = NO_VALUE
    if labels:  # a sample may be called NA
        no_value = {name: [""] if name in labels else NO_VALUE for name in layout.names}
    has_spaces = f"{layout.separator} ".encode() in text[start : start + _BYTES_SEARCHED_FOR_SPACES]

    def count(byte: str, first: int, end: int) -> int:
        return int(np.count_nonzero(np.frombuffer(text, np.uint8, end - first, first) == ord(byte)))

    def parse(first: int, end: int) -> pd.DataFrame:
        chunk = pd.read_csv(
            io.BytesIO(text[first:end]),
            sep=layout.separator,
            names=layout.names,
            header=None,
            decimal=layout.decimal or ".",
            dtype=dict.fromkeys(as_text, object) or None,
            keep_default_na=False,
            na_values=no_value,
            skipinitialspace=has_spaces,
            parse_dates=layout.names[:1] if is_iso else False,
            date_format="ISO8601" if is_iso else None,
            low_memory=False,
        )
        if count(layout.separator, first, end) != len(chunk) * (layout.width - 1):
            raise ValueError("a row has too few cells, or a separator within quotes")
        return chunk

    if len(edges) == 2:
        return parse(*edges)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            lines = sum(pool.map(lambda first, end: count("\n", first, end), edges, edges[1:])) + 1
            return _assembled(pool.map(parse, edges, edges[1:]), lines)
        finally:
            pool.shutdown(cancel_futures=True)


def _assembled(chunks: Iterable[pd.DataFrame], most_rows: int) -> pd.DataFrame:
    """Each chunk is copied and let go as it comes, so the table is in memory only once."""
    arrays: dict[str, np.ndarray] = {}
    has_zone: dict[str, bool] = {}
    filled = 0
    for chunk in chunks:
        mixed = []
        for name in map(str, chunk):
            values = _as_array(chunk[name])
            is_zoned = isinstance(chunk[name].dtype, pd.DatetimeTZDtype)
            if name not in arrays:
                arrays[name] = np.empty(most_rows, values.dtype)
                has_zone[name] = is_zoned
            if values.dtype != arrays[name].dtype or is_zoned != has_zone[name]:
                mixed.append(name)
            else:
                arrays[name][filled : filled + len(values)] = values
        if mixed:
            raise _MixedTypes(*mixed)
        filled += len(chunk)

    columns = {}
    for name, values in arrays.items():
        if has_zone[name]:
            columns[name] = pd.DatetimeIndex(values[:filled], tz="UTC")
        else:
            columns[name] = pd.Series(values[:filled], dtype=values.dtype, copy=False)
    return pd.DataFrame(columns, copy=False)


def _as_array(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        return column.to_numpy("datetime64[us]")
    if column.dtype.kind in "fiu":
        return column.to_numpy(float)
    return column.to_numpy(object)
