"""Logging a cleaning: one click opens the menu, and one says what was cleaned."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QMenu, QPushButton

from ....acquisition.logbook import Logbook
from ....config.schema import Config
from ..shell import Shell


class CleaningButton(QPushButton):
    def __init__(self, shell: Shell, directory: Path, config: Config, module: Callable[[], str]) -> None:
        super().__init__("Log a cleaning")
        self._shell, self._directory, self._config, self._module = shell, directory, config, module
        self._logged: int | None = None
        self.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        (menu := self.menu()).clear()
        used = {module.group for module in self._config.modules.values()}
        groups = {name: group for name, group in self._config.groups.items() if name in used}

        def offer(text: str, targets: list[str]) -> None:
            menu.addAction(text.replace("&", "&&"), lambda: self._log(targets))

        if any(group.cleaning != "never" for group in groups.values()):
            offer("The regularly cleaned groups", [])
        offer("All modules", list(self._config.modules))
        offer(f"Module {self._module()}", [self._module()])
        menu.addSeparator()
        for name in groups:
            offer(f"Group {name}", [key for key, module in self._config.modules.items() if module.group == name])
        if self._logged is not None:
            menu.addSeparator()
            menu.addAction("Undo the one just logged", self._undo)

    def _log(self, targets: list[str]) -> None:
        directory = self._directory
        self._shell.tasks.run("Logging the cleaning", lambda _: Logbook(directory).cleaning(targets), self._done)

    def _undo(self) -> None:
        directory, number, self._logged = self._directory, self._logged or 0, None
        self._shell.tasks.run("Undoing it", lambda _: Logbook(directory).retract(number), lambda _: self._done(None))

    def _done(self, number: int | None) -> None:
        self._logged = number
        self._shell.data_changed.emit()
