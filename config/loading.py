"""Reading config files and presets."""

import codecs
import os
import re
import tomllib
import unicodedata
from importlib import resources
from pathlib import Path

from .errors import ConfigError, suggest
from .schema import Config
from .section import validate

_PRESETS = resources.files(__package__ or "") / "presets"
_CLEAN_UP_TO_COMMENT = re.compile(r"""([^"'#\ufffd]|"[^"\ufffd]*"|'[^'\ufffd]*')*#""")


def load_config(path: str | os.PathLike[str]) -> Config:
    """Read and validate a TOML config file. A ConfigError names each faulty key and its fix."""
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
    """As `load_config`, from the text of such a file."""
    # Text copied from the web has no-break spaces, and macOS stores an accent apart from its letter.
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text).replace("\u00a0", " "))
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(_explain_syntax(text, str(error))) from None
    config = validate(Config, tables)
    config._text = text
    return config


def preset_names() -> list[str]:
    """The names that `preset_text` takes."""
    return sorted(entry.name.removesuffix(".toml") for entry in _PRESETS.iterdir() if entry.name.endswith(".toml"))


def preset_text(name: str) -> str:
    """A commented config, ready to save and edit."""
    if name not in preset_names():
        raise ConfigError(f"There is no preset '{name}'. {suggest(name, preset_names())}")
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def _decode(raw: bytes) -> str:
    # TOML is UTF-8, but Notepad and PowerShell add a byte-order mark or write UTF-16.
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    text = raw.decode(encoding, "replace")
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in line and not _CLEAN_UP_TO_COMMENT.match(line):
            raise ConfigError(f"Line {number} is not UTF-8 text. Save the file with the UTF-8 encoding.")
    return text


def _explain_syntax(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
    if "\\" in line:
        fix = "Put a Windows path in 'single quotes'."
    elif "twice" in message or "overwrite" in message:
        fix = "Give each key and each [heading] once."
    else:
        fix = 'Write key = value, with text in "straight quotes" and a point in decimals.'
    return f"{message}: {line[:200]}\n{fix}"
