"""The command `sundust gui`."""

from pathlib import Path
from typing import Annotated

import typer


def gui(
    path: Annotated[Path | None, typer.Argument(metavar="[PATH]", help="A campaign or a data file to open.")] = None,
) -> None:
    """Open the app."""
    from ..gui.app.launch import launch

    raise typer.Exit(launch(path))
