"""Changing a config's text one key at a time, with its comments kept."""

import tomllib
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table

Keys = tuple[str | int, ...]
"""The way to a value, as ("modules", "poly1", "load") or ("calibrations", 0, "gain")."""


def as_toml(value: Any) -> str:
    """On one line."""
    (holder := tomlkit.array()).append(value)
    return holder.as_string()[1:-1]


def from_toml(text: str) -> Any:
    """Text that is no TOML value stays text, so that validation can say what the key takes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


class Draft:
    """Valid TOML that need not be a valid config yet."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._values = tomllib.loads(text)
        self._before_removal: tuple[Keys, str] = ((), "")

    def get(self, keys: Keys) -> Any:
        """None if it is not set."""
        value: Any = self._values
        try:
            for key in keys:
                value = value[key]
        except (KeyError, IndexError, TypeError):
            return None
        return value

    def set(self, keys: Keys, value: Any) -> None:
        """None removes the key. A list position one past the end appends."""
        if value == self.get(keys):
            return
        # A value that is cleared and then typed afresh gets its place and its comment back.
        removed, earlier = self._before_removal
        _put(document := tomlkit.parse(earlier if keys == removed else self.text), keys, value)
        self._before_removal = (keys if value is None and isinstance(keys[-1], str) else (), self.text)
        text = tomlkit.dumps(document)
        self._values, self.text = tomllib.loads(text), text


def _put(holder: Any, keys: Keys, value: Any) -> None:
    key, rest = keys[0], keys[1:]
    present = key < len(holder) if isinstance(key, int) else key in holder
    if rest and present and not isinstance(holder[key], InlineTable):
        return _put(holder[key], rest, value)
    if rest:
        # An inline table holds no comments, and is written afresh so that its commas and spaces stay right.
        content = holder[key].unwrap() if present else [] if isinstance(rest[0], int) else {}
        _put(content, rest, value)
        value = content
    if value is None:
        del holder[key]
        return None
    was_inline = present and isinstance(holder[key], InlineTable)
    if isinstance(value, dict) and (was_inline or _lists_inline_tables(holder)):
        value = tomlkit.value(as_toml(value))
    if isinstance(key, int) and not present:
        holder.append(value)
    else:
        holder[key] = value


def _lists_inline_tables(holder: Any) -> bool:
    return isinstance(holder, Table) and any(isinstance(one, InlineTable) for one in holder.values())
