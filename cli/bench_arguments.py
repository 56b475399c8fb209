"""What `dust` and `optics` both take."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from .output import warn

Save = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the example's table to this new file.")]


class Method(enum.StrEnum):
    DEFAULT = "default"
    OGAARD = "ogaard"
    PEDERSEN = "pedersen"


def example_file(name: str | None, save: Path | None, *, given: bool) -> Path | None:
    """The file of the example that is named, if one is, copied to `save`. `given` says that a file is named too."""
    from ..config import InputError
    from ..config.examples import EXAMPLES, example_path

    if name is None:
        if save:
            raise InputError("--save copies an example. Name one with --example.")
        return None
    if given:
        raise InputError("give a file or --example, not both. To copy the example, use --save FILE.")
    path = example_path(name)
    warn(f"Data from {EXAMPLES[name]}.", "dim")
    if save:
        if save.exists():
            raise InputError(f"{save} exists already. Name a new file.")
        save.write_bytes(path.read_bytes())
        warn(f"Wrote {save}.", "dim")
    return path
