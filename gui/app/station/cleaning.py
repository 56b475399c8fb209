"""Logging a cleaning: one click opens the menu, and one says what was cleaned."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QMenu, QPushButton

from ....acquisition.logbook import Logbook
from ....config.schema import Config
from ..shell import Shell


class CleaningButton(QPushButton):
    def __init__(self, shell: Shell, directory: Path, config: Config, chosen_module: Callable[[], str]) -> None:
        super().__init__("Log a cleaning")
        self._shell = shell
        self._directory = directory
        self._config = config
        self._chosen_module = chosen_module
        self._entry_to_undo: int | None = None
        menu = QMenu(self)
        self.setMenu(menu)
        menu.aboutToShow.connect(self._fill_menu)

    def _fill_menu(self) -> None:
        menu = self.menu()
        menu.clear()
        modules = self._config.modules
        used_groups = {module.group for module in modules.values()}
        groups = {name: group for name, group in self._config.groups.items() if name in used_groups}

        def offer(text: str, targets: list[str]) -> None:
            menu.addAction(text.replace("&", "&&"), lambda: self._log(targets))  # a single & marks a shortcut

        if any(group.cleaning != "never" for group in groups.values()):
            offer("The regularly cleaned groups", [])
        offer("All modules", list(modules))
        offer(f"Module {self._chosen_module()}", [self._chosen_module()])
        menu.addSeparator()
        for group_name in groups:
            offer(f"Group {group_name}", [name for name, module in modules.items() if module.group == group_name])
        if self._entry_to_undo is not None:
            menu.addSeparator()
            menu.addAction("Undo the one just logged", self._undo)

    def _log(self, targets: list[str]) -> None:
        directory = self._directory
        self._shell.tasks.run("Logging the cleaning", lambda _: Logbook(directory).cleaning(targets), self._done)

    def _undo(self) -> None:
        directory = self._directory
        number = self._entry_to_undo or 0
        self._entry_to_undo = None
        self._shell.tasks.run("Undoing it", lambda _: Logbook(directory).retract(number), lambda _: self._done(None))

    def _done(self, entry_to_undo: int | None) -> None:
        self._entry_to_undo = entry_to_undo
        self._shell.data_changed.emit()
