"""Typed results as bytes, and back: an .npz archive of plain arrays, with a JSON header that says how they nest.

Nothing is pickled, since a campaign's cache may come from a stranger. Unpacking runs no code from the archive, and
builds no class but those that the caller lists.
"""

import dataclasses
import datetime as dt
import io
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

_HEADER = "header"
_NUMPY_KINDS = "biufmM"  # booleans, numbers and times without a zone


def pack(value: object) -> bytes:
    """Pack dataclasses, named tuples, arrays, pandas objects, dates and JSON's types, nested in any way.

    Raises TypeError for anything else.
    """
    arrays: dict[str, Any] = {}
    header = json.dumps(_describe(value, arrays))
    arrays[_HEADER] = np.frombuffer(header.encode(), np.uint8)
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def unpack(content: bytes, classes: Iterable[type]) -> Any:
    """The value that was packed. `classes` are the dataclasses and named tuples that it may hold."""
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        header = json.loads(arrays[_HEADER].tobytes())
        return _build(header, arrays, {record.__name__: record for record in classes})


def _describe(value: Any, arrays: dict[str, Any]) -> Any:
    """A scalar of JSON, or a list of a type's name and its parts. Arrays go to `arrays`, and are named by their key."""
    if isinstance(value, np.number | np.bool_):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        key = str(len(arrays))
        arrays[key] = value
        return ["ndarray", key]
    if isinstance(value, pd.DataFrame):
        columns = [[name, _describe_column(column, arrays)] for name, column in value.items()]
        return ["frame", _describe(value.index, arrays), columns]
    if isinstance(value, pd.Series):
        return ["series", _describe(value.index, arrays), _describe_column(value, arrays), value.name]
    if isinstance(value, pd.RangeIndex):
        return ["range", value.start, value.stop, value.step]
    if isinstance(value, pd.Index):
        return ["index", _describe_column(value, arrays), value.name, getattr(value, "freqstr", None)]
    if isinstance(value, dt.datetime):
        return ["timestamp", value.isoformat()]
    if isinstance(value, dt.date):
        return ["date", value.isoformat()]
    if dataclasses.is_dataclass(value):
        fields = {field.name: _describe(getattr(value, field.name), arrays) for field in dataclasses.fields(value)}
        return ["record", type(value).__name__, fields]
    field_names = getattr(value, "_fields", None)  # those of a named tuple
    if field_names is not None:
        fields = {name: _describe(getattr(value, name), arrays) for name in field_names}
        return ["record", type(value).__name__, fields]
    if isinstance(value, dict):
        return ["dict", [[_describe(key, arrays), _describe(item, arrays)] for key, item in value.items()]]
    if isinstance(value, list):
        return ["list", [_describe(item, arrays) for item in value]]
    if isinstance(value, tuple):
        return ["tuple", [_describe(item, arrays) for item in value]]
    raise TypeError(f"A {type(value).__name__} can't be packed.")


def _describe_column(column: pd.Series | pd.Index, arrays: dict[str, Any]) -> list[Any]:
    key = str(len(arrays))
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in _NUMPY_KINDS:
        arrays[key] = column.to_numpy()
        return ["array", key]
    if column.dtype == object:
        return ["objects", [_describe(cell, arrays) for cell in column]]
    # Text repeats from row to row, so each distinct value is stored once. The code of a missing one is -1.
    arrays[key], distinct = column.factorize()
    return ["coded", key, [_describe(cell, arrays) for cell in distinct], str(column.dtype)]


def _build(description: Any, arrays: Mapping[str, np.ndarray], classes: Mapping[str, type]) -> Any:
    def build(part: Any) -> Any:
        return _build(part, arrays, classes)

    if not isinstance(description, list):
        return description
    match description:
        case ["ndarray", key]:
            return arrays[key]
        case ["frame", index, []]:
            return pd.DataFrame(index=build(index))
        case ["frame", index, columns]:
            return pd.DataFrame({name: build(column) for name, column in columns}).set_axis(build(index))
        case ["series", index, column, name]:
            return build(column).set_axis(build(index)).rename(name)
        case ["range", start, stop, step]:
            return pd.RangeIndex(start, stop, step)
        case ["index", column, name, None]:
            return pd.Index(build(column), name=name)
        case ["index", column, name, frequency]:
            return pd.DatetimeIndex(build(column), name=name, freq=frequency)
        case ["array", key]:
            return pd.Series(arrays[key])
        case ["objects", cells]:
            return pd.Series([build(cell) for cell in cells], dtype=object)
        case ["coded", key, cells, dtype]:
            distinct = pd.array([build(cell) for cell in cells], dtype=dtype)
            return pd.Series(distinct.take(arrays[key], allow_fill=True))
        case ["timestamp", text]:
            return pd.Timestamp(text)
        case ["date", text]:
            return dt.date.fromisoformat(text)
        case ["record", name, fields]:
            return classes[name](**{field: build(item) for field, item in fields.items()})
        case ["dict", pairs]:
            return {build(key): build(item) for key, item in pairs}
        case ["list", items]:
            return [build(item) for item in items]
        case ["tuple", items]:
            return tuple(build(item) for item in items)
    raise ValueError("The archive's header is not understood.")
