"""Reads a config from a TOML file or its text, and gives the presets that a new one can start from."""

import codecs
import os
import re
import tomllib
import unicodedata
from importlib import resources
from pathlib import Path

from .errors import ConfigError, InputError, suggest
from .schema import Config
from .section import validate

_PRESETS = resources.files(__package__ or "") / "presets"
# Matches a line that has no undecodable byte before its comment. A # inside a string starts no comment.
_DECODED_UP_TO_COMMENT = re.compile(r"""([^"'#\ufffd]|"[^"\ufffd]*"|'[^'\ufffd]*')*#""")


def load_config(path: str | os.PathLike[str]) -> Config:
    """Read and validate a TOML config file.

    Parameters
    ----------
    path : path-like
        The file, in UTF-8, or in UTF-16 with a byte-order mark.

    Returns
    -------
    Config

    Raises
    ------
    ConfigError
        If the file can't be read or used. The message names each faulty key and its fix.

    Notes
    -----
    The keys that belong to a driver are checked later, when the instruments are wired, as by `sundust check`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sundust.config import preset_text
    >>> _ = Path("station.toml").write_text(preset_text("kalkbult"), encoding="utf-8")
    >>> len(load_config("station.toml").modules)
    24
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A config file's path must be a str or a Path, not {type(path).__name__}.")
    if Path(path).is_dir():
        raise ConfigError(f"{path} is a folder, not a config file. Where a command takes both, the config comes first.")
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise ConfigError(f"Can't read {path}: {error.strerror}. `sundust init` writes a new config.") from None
    try:
        return parse_config(_decode(raw))
    except ConfigError as error:
        raise ConfigError(f"{path} can't be used:\n{error}") from None


def parse_config(text: str) -> Config:
    """Validate the text of a TOML config.

    Parameters
    ----------
    text : str
        What a config file holds.

    Returns
    -------
    Config

    Raises
    ------
    ConfigError
        As `load_config`.

    Examples
    --------
    >>> config = parse_config('''
    ... name = "Roof"
    ... site = { latitude = 60.0, longitude = 11.0, timezone = "Europe/Oslo", tilt = 45, azimuth = 180 }
    ... ''')
    >>> config.site.tilt
    45.0
    """
    if not isinstance(text, str):
        raise InputError(f"A config's text must be a str, not {type(text).__name__}. To read a file, use load_config.")
    text = re.sub(r"\r\n?", "\n", text)
    text = text.replace("\u00a0", " ")  # text copied from the web has no-break spaces
    text = unicodedata.normalize("NFC", text)  # macOS stores an accent apart from its letter
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(_explain_syntax(text, str(error))) from None
    config = validate(Config, tables)
    config._text = text
    return config


def preset_names() -> list[str]:
    """List the presets.

    Returns
    -------
    list of str
        The names that `preset_text` takes, sorted.

    Examples
    --------
    >>> "two-module" in preset_names()
    True
    """
    return sorted(entry.name.removesuffix(".toml") for entry in _PRESETS.iterdir() if entry.name.endswith(".toml"))


def preset_text(name: str) -> str:
    """Get a commented config, ready to save and edit.

    Parameters
    ----------
    name : str
        One of `preset_names`: "kalkbult", "kjeller" or "two-module".

    Returns
    -------
    str
        TOML, for `parse_config` or for a file.

    Raises
    ------
    ConfigError
        If there is no such preset.
    """
    if name not in preset_names():
        raise ConfigError(f"There is no preset '{name}'. {suggest(str(name), preset_names())}")
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def _decode(raw: bytes) -> str:
    # TOML is UTF-8, but Notepad and PowerShell add a byte-order mark or write UTF-16.
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    text = raw.decode(encoding, "replace")
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in line and not _DECODED_UP_TO_COMMENT.match(line):
            raise ConfigError(f"Line {number} is not UTF-8 text. Save the file with the UTF-8 encoding.")
    return text


def _explain_syntax(text: str, message: str) -> str:
    match = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(match[1]) - 1].strip() if match else ""
    if "\\" in line:
        fix = "Put a Windows path in 'single quotes'."
    elif "twice" in message or "overwrite" in message:
        fix = "Give each key and each [heading] once."
    else:
        fix = 'Write key = value, with text in "straight quotes" and a point in decimals.'
    return f"{message}: {line[:200]}\n{fix}"
