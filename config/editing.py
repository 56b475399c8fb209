"""Changing a config's text one key at a time, with its comments kept."""

import tomllib
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table

Keys = tuple[str | int, ...]
"""The way to a value, as ("modules", "poly1", "load") or ("calibrations", 0, "gain")."""


def as_toml(value: Any) -> str:
    """A value as TOML on one line."""
    array = tomlkit.array()  # inside an array, tomlkit writes even a table inline
    array.append(value)
    return array.as_string()[1:-1]


def from_toml(text: str) -> Any:
    """The value that text stands for in TOML. Other text stays text, so that validation can say what the key takes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


class Draft:
    """Valid TOML that need not be a valid config yet."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._values = tomllib.loads(text)
        self._just_removed: Keys | None = None
        self._previous_text = text

    def get(self, keys: Keys) -> Any:
        """The value at `keys`, or None if it is not set."""
        value: Any = self._values
        try:
            for key in keys:
                value = value[key]
        except (KeyError, IndexError, TypeError):
            return None
        return value

    def set(self, keys: Keys, value: Any) -> None:
        """Set the value at `keys`. None removes the key, and a list position one past the end appends."""
        if value == self.get(keys):
            return
        # A value that is cleared and then typed afresh gets its place and its comment back.
        document = tomlkit.parse(self._previous_text if keys == self._just_removed else self.text)
        _put(document, keys, value)
        removes_key = value is None and isinstance(keys[-1], str)
        self._just_removed = keys if removes_key else None
        self._previous_text = self.text
        text = tomlkit.dumps(document)
        self._values = tomllib.loads(text)
        self.text = text


def _put(container: Any, keys: Keys, value: Any) -> None:
    """Set or remove a value in a table or list of tomlkit's, making the tables on the way to it."""
    key, rest = keys[0], keys[1:]
    present = key < len(container) if isinstance(key, int) else key in container
    if rest and present and not isinstance(container[key], InlineTable):
        _put(container[key], rest, value)
        return
    if rest:
        # An inline table holds no comments, and is written afresh so that its commas and spaces stay right.
        empty = [] if isinstance(rest[0], int) else {}
        content = container[key].unwrap() if present else empty
        _put(content, rest, value)
        value = content
    if value is None:
        del container[key]
        return
    was_inline = present and isinstance(container[key], InlineTable)
    if isinstance(value, dict) and (was_inline or _lists_inline_tables(container)):
        value = tomlkit.value(as_toml(value))
    if isinstance(key, int) and not present:
        container.append(value)
    else:
        container[key] = value


def _lists_inline_tables(container: Any) -> bool:
    return isinstance(container, Table) and any(isinstance(entry, InlineTable) for entry in container.values())
