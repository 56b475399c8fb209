"""Background work for a widget that may be gone before the work is done."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from ..shell import Shell
from ..tasks import Job


class OwnJobs:
    def __init__(self, owner: QWidget, shell: Shell, on_error: Callable[[str], None] | None = None) -> None:
        self._owner, self._shell, self._on_error = owner, shell, on_error or shell.said.emit

    def run(
        self,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        *,
        key: object = None,
        on_error: Callable[[str], None] | None = None,
    ) -> None:
        def while_there(action: Callable[[Any], None]) -> Callable[[Any], None]:
            return lambda outcome: action(outcome) if isValid(self._owner) else None

        self._shell.tasks.run("", work, while_there(on_done), key=key, on_error=while_there(on_error or self._on_error))
