"""Slow work, off the UI thread, with progress and cancel."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from ...config.errors import in_plain_words


class Cancelled(Exception):
    pass


def explained(error: Exception) -> str:
    if (message := in_plain_words(error)) is not None:
        return message
    logging.getLogger("sundust").error("Unexpected error", exc_info=error)
    return f"Something unexpected went wrong ({error!r}). Nothing that was stored has changed."


class Job:
    """The work calls `report` now and then. That is also where a cancelled job ends."""

    def __init__(self, text: str, key: object, on_done: Callable[[Any], None], on_error: Callable[[str], None]) -> None:
        self.text, self.key, self.on_done, self.on_error = text, key, on_done, on_error
        self.share: float | None = None
        self.cancelled = False

    def report(self, share: float | None = None, text: str | None = None) -> None:
        if self.cancelled:
            raise Cancelled
        self.share, self.text = share, self.text and (text or self.text)


class Tasks(QObject):
    failed = Signal(str)
    changed = Signal()
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs: list[Job] = []
        self._threads: list[threading.Thread] = []
        self._ended.connect(self._deliver)

    def run(
        self,
        text: str,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        *,
        key: object = None,
        on_error: Callable[[str], None] | None = None,
    ) -> Job:
        """`on_done` and `on_error` run on the UI thread. A job cancels an earlier one with the same `key`.

        A job without a text stays out of the status bar.
        """
        for earlier in self.jobs:
            earlier.cancelled |= key is not None and earlier.key == key
        self.jobs.append(job := Job(text, key, on_done, on_error or self.failed.emit))

        def attempt() -> None:
            try:
                self._ended.emit(job, work(job), None)
            except Exception as error:
                self._ended.emit(job, None, error)

        self._threads = [*(thread for thread in self._threads if thread.is_alive()), threading.Thread(target=attempt)]
        self._threads[-1].start()
        self.changed.emit()
        return job

    def cancel_shown(self) -> None:
        for job in self.jobs:
            job.cancelled |= bool(job.text)
        self.changed.emit()

    def shut_down(self) -> None:
        for job in self.jobs:
            job.cancelled = True
        for thread in self._threads:
            thread.join()

    def _deliver(self, job: Job, result: Any, error: Exception | None) -> None:
        try:
            if not job.cancelled:
                job.on_done(result) if error is None else job.on_error(explained(error))
        except RuntimeError as problem:
            if "already deleted" not in str(problem):  # the page that asked may have been closed meanwhile
                raise
        finally:
            self.jobs.remove(job)
            self.changed.emit()
