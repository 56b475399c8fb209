"""What lies where in a campaign folder, and how a file gets there whole."""

import contextlib
import json
import os
import re
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from ...config.errors import SundustError
from .layout import FORMAT_VERSION

TEMPORARY = ".partial"
IMPORT_PREFIX = "import-"
_DATA_FILE = re.compile(rf"(\d{{4}}-\d\d(_\d+)?|{IMPORT_PREFIX}\d+)\.h5")
_RENAME_WAITS_S = (0.02, 0.1, 0.4)


class StoreError(SundustError):
    """A campaign can't be opened, read or written. The message names the cause and the fix."""


class Damaged(StoreError):
    """A file's content is not what was written."""


class Folder:
    """The paths and locks of a campaign folder. Making one touches nothing on disk.

    The marker, campaign.json, says that the folder is a campaign, in which format version, and whether simulated.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.marker = self.path / "campaign.json"
        self.journal = self.path / "journal.sqlite"
        self.data = self.path / "data"
        self.cache = self.path / "cache"
        self.logs = self.path / "logs"

    def data_files(self) -> list[Path]:
        """The published files: 2026-05.h5, its successors such as 2026-05_2.h5, and import-17.h5."""
        # A stray "2026-05 - Copy.h5" would count every row twice.
        return sorted(path for path in self.data.glob("*.h5") if _DATA_FILE.fullmatch(path.name))

    def lock(self) -> filelock.BaseFileLock:
        """Held by the one writer. The system frees it when its process dies."""
        return filelock.FileLock(self.path / "writer.lock", thread_local=False)

    def import_lock(self) -> filelock.BaseFileLock:
        """Held for the whole of an import."""
        return filelock.FileLock(self.path / "import.lock")

    def read_marker(self) -> dict[str, Any]:
        try:
            marker = json.loads(self.marker.read_bytes())
            version = int(marker["format_version"])
        except (FileNotFoundError, NotADirectoryError):
            raise StoreError(
                f"{self.path} is not a campaign: it has no {self.marker.name}. "
                "Name the folder that `sundust run` or `sundust demo` wrote."
            ) from None
        except (ValueError, KeyError, TypeError):
            raise Damaged(
                f"{self.marker} is damaged. It holds no readings: restore it, or replace its text with "
                f'{{"format_version": {FORMAT_VERSION}}}.'
            ) from None
        refuse_newer(version, self.path)
        return marker

    def write_marker(self, marker: dict[str, Any]) -> None:
        write_atomically(self.marker, json.dumps(marker, indent=1).encode())


def month_of_file(path: Path) -> str:
    """The month in a published file's name, as 2026-05. An import's file has none."""
    return path.name[: len("2026-05")]


def refuse_newer(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format version {version}, which is newer than this Sundust reads ({FORMAT_VERSION}). "
            "Upgrade Sundust. Nothing was changed."
        )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a temporary file to write. After a crash or an error, `path` is either all old or all new."""
    temporary = path.with_name(f"{path.name}.{threading.get_ident()}.{os.getpid()}{TEMPORARY}")
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        move(temporary, path)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink(missing_ok=True)
    _sync_name(path)


def move(source: Path, target: Path) -> None:
    """Windows refuses while either file is open, as in a reader or a virus scanner. That is mostly brief."""
    for wait in _RENAME_WAITS_S:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait)
    source.replace(target)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _sync_name(path: Path) -> None:
    """Make a rename outlast a power cut. Windows can't open a folder, but flushing the file commits its name."""
    target, mode = (path, os.O_RDWR) if os.name == "nt" else (path.parent, os.O_RDONLY)
    with contextlib.suppress(OSError):
        descriptor = os.open(target, mode)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
