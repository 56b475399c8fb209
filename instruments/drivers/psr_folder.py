"""Driver for the Spectral Evolution PSR-1100F, through the folder where its software saves .sed files.

References
----------
No manual of its serial or Bluetooth link is public. The driver rests on .sed files that the same software, DARWin,
wrote for the 2500 and 3500 series.
"""

from pathlib import Path
from typing import NamedTuple

from ..driver import DriverSettings, FileDriver
from ..links.link import Link
from ..links.ports import as_no_port
from ..roles import Identity

_QUIET_S = 0.5  # a file that changes within this time is still being written


class _FileState(NamedTuple):
    """These sort by age."""

    modified_ns: int
    path: Path
    size: int


class PsrFolder(FileDriver[DriverSettings]):
    def __init__(self, link: Link, settings: DriverSettings) -> None:
        super().__init__(link, settings)
        self._seen: set[_FileState] | None = None

    def identify(self) -> Identity:
        if self._seen is None:  # what lies there already is not of this measurement
            self._seen = self._files()
        return Identity("Spectral Evolution", "folder of .sed files")

    def new_files(self) -> list[Path]:
        seen = self._seen or set()
        new = self._files() - seen
        if not new:
            return []
        self.link.timer.sleep(_QUIET_S)
        unchanged = new & self._files()
        complete = {file for file in unchanged if file.size > 0}
        self._seen = seen | complete
        return [file.path for file in sorted(complete)]

    def _files(self) -> set[_FileState]:
        files = set()
        with as_no_port(str(self.path)):
            for path in self.path.iterdir():
                if path.suffix.lower() == ".sed":
                    status = path.stat()
                    files.add(_FileState(status.st_mtime_ns, path, status.st_size))
        return files
