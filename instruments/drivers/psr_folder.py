"""The Spectral Evolution PSR-1100F, through the folder where its software saves .sed files. Its link is not public."""

from pathlib import Path

from ..driver import DriverSettings, FileDriver
from ..links.link import Link
from ..links.ports import as_no_port
from ..roles import Identity

_QUIET_S = 0.5


class PsrFolder(FileDriver[DriverSettings]):
    def __init__(self, link: Link, settings: DriverSettings) -> None:
        super().__init__(link, settings)
        self._seen: set[tuple[Path, int, int]] | None = None

    def identify(self) -> Identity:
        if self._seen is None:  # what lies there already is not of this measurement
            self._seen = self._files()
        return Identity("Spectral Evolution", "folder of .sed files")

    def new_files(self) -> list[Path]:
        seen = self._seen or set()
        if not (new := self._files() - seen):
            return []
        self.link.timer.sleep(_QUIET_S)
        whole = {file for file in new & self._files() if file[2]}  # one that has changed is still being written
        self._seen = seen | whole
        return [path for path, *_ in sorted(whole, key=lambda file: (file[1], file[0]))]

    def _files(self) -> set[tuple[Path, int, int]]:
        with as_no_port(str(self.path)):
            found = [(path, path.stat()) for path in self.path.iterdir() if path.suffix.lower() == ".sed"]
        return {(path, facts.st_mtime_ns, facts.st_size) for path, facts in found}
