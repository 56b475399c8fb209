"""Write docs/config.md from the schema. A test fails when the page is out of date."""

import json
import typing
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from sundust.config import Config
from sundust.instruments import DriverSettings
from sundust.instruments.registry import driver_class, driver_names

PAGE = Path(__file__).with_name("config.md")
INTRODUCTION = """# Config

One TOML file describes a station or a bench. `sundust init` writes a commented one, and `sundust check` validates it.
An unknown key is an error. `docs/make_config_page.py` writes this page from the schema.
"""


def nested(field: FieldInfo) -> type[BaseModel] | None:
    candidates = (field.annotation, *typing.get_args(field.annotation))
    return next((one for one in candidates if isinstance(one, type) and issubclass(one, BaseModel)), None)


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, {}, [], "") else f"`{json.dumps(to_jsonable_python(field.default))}`"


def meaning(model: type[BaseModel], key: str) -> str:
    """A driver that only changes a default inherits the description."""
    fields = (base.model_fields.get(key) for base in model.__mro__ if issubclass(base, BaseModel))
    return next((" ".join(field.description.split()) for field in fields if field and field.description), "")


def rows(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, str, str]]:
    for key, field in model.model_fields.items():
        if inner := nested(field):
            yield from rows(inner, f"{prefix}{key}.{'NAME.' * (typing.get_origin(field.annotation) is dict)}")
        else:
            yield f"`{prefix}{key}`", default(field), meaning(model, key)


def section(title: str, table: list[tuple[str, ...]], headings: str = "Key | Default | Meaning") -> str:
    lines = [headings, "|".join(["---"] * len(table[0])), *map(" | ".join, table)]
    return f"\n## {title}\n\n" + "".join(f"| {line} |\n" for line in lines)


def driver_rows() -> list[tuple[str, ...]]:
    drivers: dict[tuple[str, str, str], list[str]] = {}
    common = set(rows(DriverSettings))
    for name in driver_names():
        for row in rows(driver_class(name).settings_type):
            if row not in common:
                drivers.setdefault(row, []).append(name)
    return sorted((", ".join(names), *row) for row, names in drivers.items())


def page() -> str:
    plain = [row for row in rows(Config) if "." not in row[0]]
    text = INTRODUCTION + section("Top level", list(plain))
    for key, field in Config.model_fields.items():
        if inner := nested(field):
            title = {dict: f"[{key}.NAME]", list: f"[[{key}]]"}.get(typing.get_origin(field.annotation), f"[{key}]")
            common = list(rows(DriverSettings))[1:] if key == "instruments" else []
            text += section(f"`{title}`", [*rows(inner), *common])
    return text + section("Settings of single drivers", driver_rows(), "Drivers | Key | Default | Meaning")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
