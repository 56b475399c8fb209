"""What a module in `formats/` defines, and the text that it is given to detect and to read."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from .encoding import Content
from .options import LARGEST_INSTRUMENT_FILE_BYTES, ReadOptions, refuse_over
from .table import FileTable, Traits

_HEAD_BYTES = 30_000
_CODE_FENCE = re.compile(r"(?m)^```\w*\s*$")


class FileText:
    """A file as UTF-8, whatever its encoding was. A workbook's sheet comes as tab-separated text.

    Markdown code fences, which come along when data is pasted, are left out of `head_lines` and `decode`.
    """

    def __init__(self, content: Content) -> None:
        self.content = content

    @functools.cached_property
    def head(self) -> str:
        """The beginning of the file, which is enough to detect its format."""
        return self.content[:_HEAD_BYTES].decode(errors="ignore")

    @functools.cached_property
    def head_lines(self) -> list[str]:
        """The lines of `head` that are not empty, trimmed."""
        return [line.strip() for line in self.head.splitlines() if line.strip() and not line.startswith("```")]

    @property
    def first_line(self) -> str:
        return self.head_lines[0] if self.head_lines else ""

    def decode(self) -> str:
        """The whole file. One that is too large for an instrument's own format is refused."""
        refuse_over(len(self.content), LARGEST_INSTRUMENT_FILE_BYTES, "bytes for this format")
        return _CODE_FENCE.sub("", self.content[:].decode()).strip()


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """One file format. A module in `formats/` registers it by calling it `FORMAT`.

    Attributes
    ----------
    name : str
        What users see, and what an import records.
    detect : callable
        Whether a file looks like this format. It is asked of every file, so it must be quick and must not raise.
    read : callable
        Takes the text, the options and a list to which it adds notes, and returns the table. It raises `InputError`
        for a damaged file. It returns None if the file proves to be of another format, and the next is then tried.
    traits : Traits
        What all files of the format have in common, such as that they hold spectra.
    order : int
        Formats are tried from the lowest order to the highest. The default comes before all built-in formats.
    is_binary : bool
        Its files are no text. `detect` and `read` get their bytes unchanged, as `content`.
    """

    name: str
    detect: Callable[[FileText], bool]
    read: Callable[[FileText, ReadOptions, list[str]], FileTable | None]
    traits: Traits = field(default_factory=Traits)
    order: int = 0
    is_binary: bool = False
