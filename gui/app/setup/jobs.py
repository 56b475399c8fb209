"""Background work for a widget that may be gone before the work is done."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from ..shell import Shell
from ..tasks import Job


class WidgetJobs:
    """Runs jobs that stay out of the status bar, and drops their outcome if the `owner` has been deleted."""

    def __init__(self, owner: QWidget, shell: Shell, on_error: Callable[[str], None] | None = None) -> None:
        self._owner = owner
        self._shell = shell
        self._on_error = on_error or shell.said.emit

    def run(
        self,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        *,
        key: object = None,
        on_error: Callable[[str], None] | None = None,
    ) -> None:
        report_error = on_error or self._on_error

        def deliver_result(result: Any) -> None:
            if isValid(self._owner):
                on_done(result)

        def deliver_error(message: str) -> None:
            if isValid(self._owner):
                report_error(message)

        self._shell.tasks.run("", work, deliver_result, key=key, on_error=deliver_error)
