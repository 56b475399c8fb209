"""Derived results in a campaign's cache folder, which can be deleted at any time.

A file starts with a seal: the SHA-256 of Sundust's source, of all that the result depends on, and of the content.
A file whose seal does not match is stale or damaged, and its result is computed again.
"""

import contextlib
import functools
import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...acquisition.store.folder import write_atomically
from .archive import pack, unpack

_SEAL_BYTES = hashlib.sha256().digest_size


def recall(path: Path, inputs: object, classes: Iterable[type] = ()) -> Any:
    """The value that this version of the analysis kept for these inputs, or None if there is no intact one.

    `classes` are the dataclasses and named tuples that the value may hold.
    """
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
    if seal != _seal(inputs, content):
        return None
    try:
        return unpack(content, classes)
    except Exception:  # anyone can compute a seal, so sealed content may still be unreadable, in any way
        return None


def keep(path: Path, inputs: object, value: object) -> None:
    """Store a value for `recall`. `inputs` is all that it depends on, and must have a stable `repr`."""
    content = pack(value)
    with contextlib.suppress(OSError):  # a read-only campaign can still be analysed
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, _seal(inputs, content) + content)


def _seal(inputs: object, content: bytes) -> bytes:
    digest = hashlib.sha256(_code_version() + repr(inputs).encode())
    digest.update(content)
    return digest.digest()


@functools.cache
def _code_version() -> bytes:
    digest = hashlib.sha256()
    for layer in ("analysis", "acquisition", "config"):  # a default or a reader can change a result too
        for source in sorted((Path(__file__).parents[2] / layer).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.digest()
