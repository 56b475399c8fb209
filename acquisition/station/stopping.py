"""Stopping a run from another process. A file carries the request, as Windows has no gentle signal."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ..store.campaign import Campaign
from ..store.folder import StoreError

_REQUEST = "stop.request"


@contextlib.contextmanager
def stop_requests(
    directory: str | os.PathLike[str], stop_requested: Callable[[], bool]
) -> Iterator[Callable[[], bool]]:
    """For the run: gives a function that is true once the file is there or `stop_requested` is true.

    A request from before the run doesn't count.
    """
    request = Path(directory, _REQUEST)
    _withdraw(request)
    try:
        yield lambda: stop_requested() or os.access(request, os.F_OK)
    finally:
        _withdraw(request)


def request_stop(directory: str | os.PathLike[str]) -> None:
    Path(directory, _REQUEST).touch()


def stop_run(
    directory: str | os.PathLike[str], patience_s: float = 120, on_wait: Callable[[], None] = lambda: None
) -> bool:
    """Ask the run to stop, and wait until it has. False if there was none."""
    campaign = Campaign(directory)
    if not campaign.is_running():
        return False
    request_stop(directory)
    deadline = time.monotonic() + patience_s
    while campaign.is_running():  # each call waits a moment for the lock
        if time.monotonic() > deadline:
            raise StoreError(
                f"{directory} is still being written to. The run may be waiting for an instrument: see "
                "logs/station.log. A bench measurement or an import is stopped where it was started."
            )
        on_wait()
    return True


def _withdraw(request: Path) -> None:
    with contextlib.suppress(OSError):
        request.unlink()
