"""What all views share: the open campaign or file, background work, and a way to tell the user."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from ...config.schema import Config
from .tasks import Tasks
from .theme import LIGHT, Theme

_MAX_RECENT_CAMPAIGNS = 8


class Shell(QObject):
    """The app's state, and the signals by which its views hear of changes."""

    opened = Signal()
    """Another campaign is open: see `directory` and `config`."""
    file_opened = Signal(Path)
    """A data file was chosen or dropped."""
    data_changed = Signal()
    """The open campaign has new rows or events, so its results are out of date."""
    view_wanted = Signal(str)
    said = Signal(str)
    """An error or a warning, in plain words."""
    theme_changed = Signal()

    def __init__(self, parent: QObject, settings: QSettings) -> None:
        super().__init__(parent)
        self.settings = settings
        self.tasks = Tasks(self)
        self.tasks.failed.connect(self.said)
        self.theme: Theme = LIGHT
        self.directory: Path | None = None
        self.config: Config | None = None
        """The one that the campaign recorded last, if it has one."""

    @property
    def recent(self) -> list[Path]:
        """The campaigns that were opened last and still exist, newest first."""
        lines = str(self.settings.value("recent", "")).split("\n")
        paths = [Path(line) for line in lines if line]
        return [path for path in paths if path.exists()]

    def open(self, path: Path, view: str = "Review") -> None:
        """Open a campaign's folder and turn to `view`, or announce a data file."""
        if path.name == "campaign.json":
            path = path.parent
        path = path.resolve()
        if path.is_file():
            self.file_opened.emit(path)
            return

        def show(config: Config | None) -> None:
            self.directory, self.config = path, config
            nested = [marker.parent for marker in path.glob("*/campaign.json")]  # such as the demo's bench
            recent = list(dict.fromkeys([path, *nested, *self.recent]))[:_MAX_RECENT_CAMPAIGNS]
            self.settings.setValue("recent", "\n".join(map(str, recent)))
            self.opened.emit()
            self.view_wanted.emit(view)

        self.tasks.run(f"Opening {path.name}", lambda _: _recorded_config(path), show, key="open")


def _recorded_config(path: Path) -> Config | None:
    from ...analysis.campaign.browse import recorded_config

    return recorded_config(path)


class View(QWidget):
    """One of the window's tabs."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell

    def may_close(self) -> bool:
        """Asked before the window closes. A view with a measurement in hand asks the user."""
        return True
