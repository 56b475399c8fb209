"""What a report is made of (tiles, sections and their blocks), and how it is written to one HTML file."""

import datetime as dt
import os
from dataclasses import dataclass, field
from importlib import metadata, resources
from pathlib import Path
from typing import NamedTuple

import jinja2

from ...acquisition.store.folder import write_atomically
from ...config.errors import InputError
from .drawing import Picture
from .tables import Table


class Bullets(NamedTuple):
    """A list of sentences. `kind` tells the template which block this is."""

    title: str
    lines: list[str]
    kind: str = "bullets"

    def __bool__(self) -> bool:
        return bool(self.lines)


class Tile(NamedTuple):
    """One number of the answer."""

    label: str
    value: str
    detail: str = ""


Block = str | Bullets | Picture | Table | None


class Section(NamedTuple):
    """Empty blocks are left out, and so is a section that has no others."""

    title: str
    blocks: list[Block]


@dataclass
class Page:
    """A whole report."""

    title: str
    subtitle: str
    simulated: bool = False
    tiles: list[Tile] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)


def checked_target(out: str | os.PathLike[str]) -> Path:
    """The path, if a report may be written there. Call it before the analysis, so that a typo costs no wait."""
    path = Path(out)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file for the report, such as {path / 'report.html'}.")
    if not path.parent.is_dir():
        raise InputError(f"The report can't be written: there is no folder {path.parent}. Make it, or name another.")
    if path.exists() and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} exists and is no HTML file, so it is not replaced. Give a name that ends in .html.")
    return path


def write(page: Page, path: Path) -> Path:
    """Fill report.html with the page. An old file is replaced only once the new one is whole."""
    files = resources.files(__name__.rpartition(".")[0])
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: files.joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = templates.get_template("report.html").render(
        page=page,
        sections=[section for section in page.sections if any(section.blocks)],
        version=metadata.version("sundust"),
        today=dt.date.today(),
    )
    try:
        write_atomically(path, html.encode("utf-8", "replace"))
    except OSError as error:
        raise InputError(
            f"The report can't be written to {path}: {error.strerror or error}. "
            "Check the name, the folder's permissions and the free space."
        ) from None
    return path
