"""Runs slow work off the UI thread, with progress and cancel, and words its errors for the user."""

import logging
import re
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from ...config.errors import Setting, in_plain_words, reword

_SETTING_TITLES = {
    "alpha_isc": "temperature coefficient of current",
    "area_m2": "area",
    "beta_voc": "temperature coefficient of voltage",
    "gamma_pdc": "temperature coefficient of power",
    "p_stc": "rated power",
    "temp_air": "air temperature",
    "temp_cell": "cell temperature",
    "temp_module": "module temperature",
    "timezone": "time zone",
    "tz": "time zone",
}
"""Any other setting's title is its name with spaces."""


class Cancelled(Exception):
    """Raised inside a job's work, to end it after the user has cancelled."""


def explained(error: Exception, word_settings: Callable[[str], str] | None = None) -> str:
    """What to tell the user about an error, with each setting that it names in readable words.

    A view's `word_settings` rewords the message first, with the titles of its own fields.
    """
    message = in_plain_words(error)
    if message is None:
        logging.getLogger("sundust").error("Unexpected error", exc_info=error)
        return f"Something unexpected went wrong ({error!r}). Nothing that was stored has changed."
    if word_settings:
        message = word_settings(message)
    return readable(message)


def readable(message: str) -> str:
    """A lower layer's message without backticks: `tz=UTC` becomes “time zone”: UTC.

    A setting that a view has already replaced by the title of its field stays as it is.
    """
    reworded = reword(message, _title_of)
    return re.sub(r"`([^`\n]+)`", r"“\1”", reworded)  # what is left are commands to type


def _title_of(setting: Setting) -> str:
    title = _SETTING_TITLES.get(setting.name, setting.name.replace("_", " "))
    if setting.value is None:
        return f"“{title}”"
    return f"“{title}”: {setting.value}"


class Job:
    """One piece of background work. The work calls `report` now and then, which is where a cancelled job ends."""

    def __init__(
        self,
        text: str,
        key: object,
        on_done: Callable[[Any], None],
        on_error: Callable[[str], None],
        word_settings: Callable[[str], str] | None = None,
    ) -> None:
        self.text = text
        self.key = key
        self.on_done = on_done
        self.on_error = on_error
        self.word_settings = word_settings
        self.share: float | None = None
        self.cancelled = False

    def report(self, share: float | None = None, text: str | None = None) -> None:
        """Note the fraction that is done, and perhaps a new text for the status bar."""
        if self.cancelled:
            raise Cancelled
        self.share = share
        if self.text and text:  # a job without a text stays out of the status bar
            self.text = text


class Tasks(QObject):
    """The jobs in progress, each on a thread of its own."""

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
        word_settings: Callable[[str], str] | None = None,
    ) -> Job:
        """Start `work`. A job cancels an earlier one with the same `key`; one without a `text` is not shown.

        `on_done` and `on_error` run on the UI thread. Without `on_error`, the window's banner shows an error. Its
        message is worded by `explained`, with `word_settings` if the view has fields for the settings that it names.
        """
        for earlier in self.jobs:
            if key is not None and earlier.key == key:
                earlier.cancelled = True
        job = Job(text, key, on_done, on_error or self.failed.emit, word_settings)
        self.jobs.append(job)

        def attempt() -> None:
            try:
                self._ended.emit(job, work(job), None)
            except Exception as error:
                self._ended.emit(job, None, error)

        self._threads = [thread for thread in self._threads if thread.is_alive()]
        self._threads.append(threading.Thread(target=attempt))
        self._threads[-1].start()
        self.changed.emit()
        return job

    def cancel_shown(self) -> None:
        """Cancel the jobs that the status bar shows."""
        for job in self.jobs:
            if job.text:
                job.cancelled = True
        self.changed.emit()

    def shut_down(self) -> None:
        """Cancel every job, and wait for its thread to end."""
        for job in self.jobs:
            job.cancelled = True
        for thread in self._threads:
            thread.join()

    def _deliver(self, job: Job, result: Any, error: Exception | None) -> None:
        try:
            if job.cancelled:
                return
            if error is None:
                job.on_done(result)
            else:
                job.on_error(explained(error, job.word_settings))
        except RuntimeError as problem:
            if "already deleted" not in str(problem):  # the page that asked may have been closed meanwhile
                raise
        finally:
            self.jobs.remove(job)
            self.changed.emit()
