"""The Station tab: the open campaign's station, or what to do without one."""

from pathlib import Path

from ..shell import Shell, View
from ..widgets import button, column, empty_state
from .control import may_leave
from .dashboard import Dashboard
from .process import RunProcess


class StationView(View):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._started: dict[Path, RunProcess] = {}
        self.dashboard: Dashboard | None = None
        self._nothing = empty_state(
            "No station is open",
            "Set one up, or open its campaign under Start. A run that is going there is picked up.",
            button("New station…", self._set_up, primary=True),
        )
        self._no_modules = empty_state(
            "This campaign has no modules",
            "It is a bench, or holds imported data only. A station needs a campaign with modules in its settings.",
            button("New station…", self._set_up, primary=True),
        )
        self._holder = column(self._nothing, self._no_modules)
        self.setLayout(self._holder)
        shell.opened.connect(self._open)
        self._open()

    def may_close(self) -> bool:
        return may_leave(self, self._started)

    def _open(self) -> None:
        directory, config = self.shell.directory, self.shell.config
        if self.dashboard:
            self.dashboard.retire()
        self.dashboard = None
        if directory and config and config.modules:
            self.dashboard = Dashboard(self.shell, directory, config, self._started)
            self._holder.addWidget(self.dashboard)
        self._nothing.setVisible(directory is None)
        self._no_modules.setVisible(directory is not None and self.dashboard is None)

    def _set_up(self) -> None:
        from ..setup import new_campaign

        new_campaign(self.window(), self.shell, "station")
