"""Derived results, kept under a key of all that they depend on. The cache can be deleted at any time."""

import contextlib
import functools
import hashlib
from pathlib import Path

from ...acquisition.store.folder import write_atomically


@functools.cache
def _code_version() -> bytes:
    digest = hashlib.sha256()
    for layer in ("analysis", "acquisition", "config"):  # a default or a reader can change a result too
        for source in sorted((Path(__file__).parents[2] / layer).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.digest()


def _seal(inputs: object, content: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(_code_version() + repr(inputs).encode())
    digest.update(content)
    return digest.digest()


def recall(path: Path, inputs: object) -> bytes | None:
    """What was kept for these inputs by this version of the analysis, if it is intact."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    seal, content = stored[:32], stored[32:]
    return content if seal == _seal(inputs, content) else None


def keep(path: Path, inputs: object, content: bytes) -> None:
    with contextlib.suppress(OSError):  # a read-only campaign can still be analysed
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, _seal(inputs, content) + content)
