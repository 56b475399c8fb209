"""The base of every config table, and the wording of its validation errors."""

import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from .errors import ConfigError, suggest

Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    """A TOML table. Unknown keys are refused, because a misspelt setting would silently keep its default."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


def validate(model: type[Model], data: Mapping[str, Any], under: Sequence[str] = ()) -> Model:
    """`data` as a `model`, or a ConfigError with a line for each faulty key. `under` is the table's own key."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        raise ConfigError("\n".join(_explain(model, error, under) for error in failure.errors())) from None


def _explain(model: type[BaseModel], error: ErrorDetails, under: Sequence[str]) -> str:
    """One of pydantic's errors as a line with the key, what is wrong, and the key's help text."""
    location = [part for part in error["loc"] if part != "[key]"]
    key = ".".join(f"#{part + 1}" if isinstance(part, int) else part for part in (*under, *location))
    name = str(location[-1]) if location else ""
    siblings = _table_at(model, location[:-1]).model_fields
    meaning = (siblings[name].description or "") if name in siblings else ""
    match error["type"]:
        case "extra_forbidden":
            text = f"no such setting. {suggest(name, siblings)}"
        case "missing":
            text = f"missing; add it. {meaning}"
        case "value_error":
            text = error["msg"].removeprefix("Value error, ")
        case "model_type" | "dict_type":
            text = f"{error['input']!r} should be a table of settings, under a [heading] or in {{ braces }}."
        case kind if kind.startswith("date_"):
            text = f"{error['input']!r} is no date. Write it as 2026-05-11."
        case _:
            requirement = error["msg"].removeprefix("Input ").removeprefix("String ")  # "should be ..."
            text = f"{error['input']!r} {requirement}. {meaning}"
    return f"{key}: {text}".strip(": ")


def _table_at(model: type[BaseModel], location: Sequence[str | int]) -> type[BaseModel]:
    """The model of the table that `location` leads to, passing over names and list positions."""
    named_entry_follows = False
    for part in location:
        if named_entry_follows or part not in model.model_fields:
            named_entry_follows = False
            continue
        annotation = model.model_fields[str(part)].annotation
        named_entry_follows = typing.get_origin(annotation) is dict
        for candidate in (annotation, *typing.get_args(annotation)):
            if isinstance(candidate, type) and issubclass(candidate, BaseModel):
                model = candidate
    return model
