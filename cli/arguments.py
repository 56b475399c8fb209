"""Arguments that several commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..config import Config

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="A config file; `sundust init` writes one.")]
Directory = Annotated[Path, typer.Argument(metavar="DIR", help="The campaign's folder.")]
FaultRate = Annotated[float, typer.Option("--faults", min=0, max=1, help="Share of simulated replies that go wrong.")]


def checked_config(path: Path) -> "Config":
    """The config, validated by its drivers too."""
    from ..config import ConfigError, load_config
    from ..instruments.wiring import wire

    config = load_config(path)
    try:
        wire(config)
    except ConfigError as error:
        raise ConfigError(f"{path} can't be used:\n{error}") from None
    return config
