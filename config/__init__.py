"""One validated TOML file describes a station."""

from .errors import ConfigError, InputError, SundustError
from .loading import load_config, parse_config, preset_names, preset_text
from .schema import Config

__all__ = [
    "Config",
    "ConfigError",
    "InputError",
    "SundustError",
    "load_config",
    "parse_config",
    "preset_names",
    "preset_text",
]
