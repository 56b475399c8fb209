"""The errors that users see. They live in the lowest layer so that every layer can raise them."""

import difflib
import os
import re
import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass

_SETTING = re.compile(r"`([a-z][a-z_]*)(?:=([^`]*))?`")


@dataclass(frozen=True)
class Setting:
    """A setting that a message is about, by its name in Python, and perhaps a value to give it.

    In a message it reads `name` or `name=value`, which suits a caller in Python. The command line turns that into
    a flag and the app into the title of a field, each with `reword`.
    """

    name: str
    value: str | None = None

    def __str__(self) -> str:
        return f"`{self.name}`" if self.value is None else f"`{self.name}={self.value}`"


def reword(message: str, word: Callable[[Setting], str | None]) -> str:
    """The message with each setting in a front end's own terms. One that `word` does not know stays as it is."""
    return _SETTING.sub(lambda found: word(Setting(found[1], found[2])) or found[0], message)


class SundustError(Exception):
    """A failure whose message names the cause and the fix. The command line prints it without a traceback."""

    @property
    def settings(self) -> list[Setting]:
        """The settings that the message is about."""
        return [Setting(found[1], found[2]) for found in _SETTING.finditer(str(self))]


class ConfigError(SundustError):
    """A config that can't be used. The message has one line per faulty key."""


class InputError(SundustError, ValueError):
    """Data or an argument that can't be used."""


def in_plain_words(error: Exception) -> str | None:
    """What to tell the user. None for an error that is our fault."""
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return f"{where}{error.strerror or error}. Check the path, its permissions and the free space."
    return str(error) if isinstance(error, SundustError) else None


def quoted(argument: object) -> str:
    """A path or a name as it must be typed, for a message that suggests a command."""
    text = str(argument)
    if os.name != "nt" and re.search(r'["$`!\\]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./\\:+-]+", text) else f'"{text}"'


def suggest(word: str, choices: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest valid one, or else all of them."""
    names = list(choices)
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "None is defined yet."
