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


class _Mixed(Exception):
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
        except _Mixed as mixed:
            as_text += mixed.args
        except (ValueError, OverflowError):
            return None
        else:
            empty = frame[frame.iloc[:, -1].isna().to_numpy()].isna().all(axis=1)
            return frame.drop(index=empty.index[empty]).reset_index(drop=True) if empty.any() else frame


def _read(text: Content, start: int, layout: Layout, labels: list[str], as_text: list[str]) -> pd.DataFrame:
    edges = [start]
    while edges[-1] < len(text):
        edges.append(text.find(b"\n", edges[-1] + _CHUNK_BYTES) + 1 or len(text))
    # pandas is much quicker with ISO times if it parses them as it reads.
    is_iso = (
        len(edges) > 2 and layout.names[0] not in as_text and all(ISO_TIME.fullmatch(row[0]) for row in layout.sample)
    )
    no_value: Any = {name: [""] if name in labels else NO_VALUE for name in layout.names} if labels else NO_VALUE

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
            skipinitialspace=f"{layout.separator} ".encode() in text[start : start + 10_000],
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
            lines = sum(pool.map(count, "\n" * len(edges), edges, edges[1:])) + 1
            return _assembled(pool.map(parse, edges, edges[1:]), lines)
        finally:
            pool.shutdown(cancel_futures=True)


def _assembled(chunks: Iterable[pd.DataFrame], most_rows: int) -> pd.DataFrame:
    """Each chunk is copied and let go as it comes, so the table is in memory only once."""
    columns: dict[str, np.ndarray] = {}
    zoned: dict[str, bool] = {}
    filled = 0
    for chunk in chunks:
        mixed = []
        for name, column in chunk.items():
            kind = column.dtype.kind
            values = column.to_numpy("datetime64[us]" if kind == "M" else float if kind in "fiu" else object)
            if str(name) not in columns:
                columns[str(name)], zoned[str(name)] = (
                    np.empty(most_rows, values.dtype),
                    kind == "M" and bool(column.dt.tz),
                )
            if values.dtype != columns[str(name)].dtype or (kind == "M" and zoned[str(name)] != bool(column.dt.tz)):
                mixed.append(name)
            else:
                columns[str(name)][filled : filled + len(values)] = values
        if mixed:
            raise _Mixed(*mixed)
        filled += len(chunk)
    whole = {
        name: pd.DatetimeIndex(values[:filled], tz="UTC")
        if zoned[name]
        else pd.Series(values[:filled], dtype=values.dtype, copy=False)
        for name, values in columns.items()
    }
    return pd.DataFrame(whole, copy=False)
