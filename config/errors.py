"""The errors that users see. They live in the lowest layer so that every layer can raise them."""

import difflib
import os
import re
import shlex
from collections.abc import Iterable


class SundustError(Exception):
    """A failure whose message names the cause and the fix. The command line prints it without a traceback."""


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
    if nearest := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "None is defined yet."
