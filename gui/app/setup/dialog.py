"""The settings dialog, for a new campaign or for the open one."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QListWidget, QPushButton, QWidget

from ....acquisition.settings import checked_settings, create_campaign, record_settings
from ....config import load_config, preset_text, schema
from ....config.editing import Draft
from ..shell import Shell
from ..widgets import button, choice, column, label, panel, row
from .connection import ConnectionTest
from .jobs import OwnJobs
from .pages import EntriesPage, TablePage, TextPage

_PAGES = {
    "Site": ("site", schema.Site, TablePage),
    "Instruments": ("instruments", schema.Instrument, EntriesPage),
    "Modules": ("modules", schema.Module, EntriesPage),
    "Module types": ("module_types", schema.ModuleType, EntriesPage),
    "Groups": ("groups", schema.Group, EntriesPage),
    "Schedule": ("schedule", schema.Schedule, TablePage),
    "Bench": ("bench", schema.BenchSettings, TablePage),
    "Calibrations": ("calibrations", schema.Calibration, EntriesPage),
    "Analysis": ("analysis", schema.AnalysisSettings, TablePage),
    "Simulation": ("simulation", schema.SimulationSettings, TablePage),
}
_TEXT = "As text"
_LEFT_OUT = {"station": ("Bench",), "bench": ("Modules", "Module types", "Groups", "Schedule", "Analysis")}
_PRESETS = {
    "station": {"Two modules": "two-module", "Kalkbult, 24 modules": "kalkbult"},
    "bench": {"Kjeller bench": "kjeller"},
}
_OPEN_ONE = "The open campaign"
_MOST_PROBLEMS = 4


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, shell: Shell, kind: str, text: str, directory: Path | None) -> None:
        """Without a `directory`, it asks for one and makes the campaign."""
        super().__init__(parent)
        self._shell, self._kind, self._directory, self._draft = shell, kind, directory, Draft(text)
        self._jobs = OwnJobs(self, shell, self._say)
        self.page: Any = None
        self._holder, self._shown = column(), "Site"
        self.navigation = QListWidget()
        self.navigation.setObjectName("navigation")
        self.navigation.setFixedWidth(130)
        self.navigation.addItems([*(name for name in _PAGES if name not in _LEFT_OUT[kind]), _TEXT])
        self.navigation.currentTextChanged.connect(self._turn_to)
        self.problems = label(wrap=True)
        self.problems.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._banner = panel(column(self.problems), "banner", 8)
        self._banner.hide()
        self._pause = QTimer(self, singleShot=True, interval=400)
        self._pause.timeout.connect(self._check)
        self._save = button("Save" if directory else "Create", self._store, primary=True)
        files = button("Load a config file…", self._load_file), button("Save a copy…", self._save_copy)
        top = [] if directory else [self._new_campaign_row()]
        body = row(self.navigation, (self._holder, 1))
        self.setLayout(
            layout := column(
                *top, (body, 1), self._banner, row(*files, None, button("Cancel", self.reject), self._save)
            )
        )
        layout.setContentsMargins(12, 12, 12, 12)
        self.setWindowTitle("Settings" if directory else f"New {kind}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1080, 640)
        self.navigation.setCurrentRow(0)

    @property
    def text(self) -> str:
        return self.page.toPlainText() if isinstance(self.page, TextPage) else self._draft.text

    def turn_to(self, name: str) -> Any:
        self.navigation.setCurrentItem(self.navigation.findItems(name, Qt.MatchFlag.MatchExactly)[0])
        return self.page

    def _new_campaign_row(self) -> Any:
        offered = {title: preset_text(name) for title, name in _PRESETS[self._kind].items()}
        if (config := self._shell.config) and bool(config.modules) == (self._kind == "station"):
            offered[_OPEN_ONE] = config.text
        self.preset = choice(offered, lambda: self._replace(offered[self.preset.currentText()]))
        self.folder = QLineEdit(str(Path.home() / "Sundust" / self._kind))
        browse = button("Browse…", self._browse)
        return row(label("Start from"), self.preset, label("   Campaign folder"), (self.folder, 1), browse)

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Choose a new or an empty folder"):
            self.folder.setText(name)

    def _replace(self, text: str) -> None:
        self._draft = Draft(text)
        self._show_page()
        self._check()

    def _turn_to(self, name: str) -> None:
        if name == self._shown and self.page:
            return
        if isinstance(self.page, TextPage):
            if (draft := self.page.as_draft()) is None:
                self._check()
                return QTimer.singleShot(0, self, lambda: self.turn_to(_TEXT))
            self._draft = draft
        self._shown = name
        self._show_page()

    def _show_page(self) -> None:
        if self.page:
            self.page.hide()
            self.page.deleteLater()
        if self._shown == _TEXT:
            self.page = TextPage(self._draft)
            self.page.textChanged.connect(self._pause.start)
        else:
            key, model, page_type = _PAGES[self._shown]
            if key == "instruments":
                self.connection = test = ConnectionTest(self._shell, lambda: self.text)
                self.page = page = EntriesPage(self._draft, key, model, test)
                page.chosen.connect(lambda: test.choose(page.entry))
                test.choose(page.entry)
            else:
                self.page = page_type(self._draft, key, model)
            self.page.edited.connect(self._pause.start)
        self._holder.addWidget(self.page)
        for one in self.findChildren(QPushButton):
            one.setAutoDefault(False)  # Enter ends a value, not the dialog

    def _say(self, problems: str) -> None:
        lines = problems.splitlines()
        more = [f"… and {len(lines) - _MOST_PROBLEMS} more."] if len(lines) > _MOST_PROBLEMS else []
        self.problems.setText("\n".join(lines[:_MOST_PROBLEMS] + more))
        self._banner.setVisible(bool(lines))
        self._save.setEnabled(True)

    def _check(self) -> None:
        text = self.text
        self._jobs.run(lambda _: checked_settings(text), lambda _: self._say(""), key=id(self))

    def _load_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Load a config file", "", "Config (*.toml)")[0]:
            self._jobs.run(lambda _: load_config(name).text, self._replace)

    def _save_copy(self) -> None:
        text = self.text
        if name := QFileDialog.getSaveFileName(self, "Save a copy", f"{self._kind}.toml", "Config (*.toml)")[0]:
            self._jobs.run(lambda _: Path(name).write_text(text, encoding="utf-8"), lambda _: None)

    def _store(self) -> None:
        self._pause.stop()
        text, store = self.text, record_settings if self._directory else create_campaign
        directory = self._directory or Path(self.folder.text().strip())
        if not directory.is_absolute():
            return self._say("Give the campaign folder's whole path, or choose it with Browse.")

        def show(_: None) -> None:
            self._shell.open(directory, self._kind.capitalize())
            self.accept()

        self._save.setEnabled(False)
        self._jobs.run(lambda _: store(directory, text), show, key=id(self))


def new_campaign(parent: QWidget, shell: Shell, kind: str) -> SettingsDialog:
    """`kind` is "station" or "bench". It returns at once; once the user has created the campaign, it is opened."""
    dialog = SettingsDialog(parent, shell, kind, preset_text(next(iter(_PRESETS[kind].values()))), None)
    dialog.open()
    return dialog


def edit_settings(parent: QWidget, shell: Shell) -> SettingsDialog | None:
    """The settings of the open campaign. One that recorded none starts from a preset."""
    if shell.directory is None:
        return shell.said.emit("No campaign is open. Open one, or set one up, under Start.")
    config = shell.config
    kind = "bench" if config and not config.modules else "station"
    dialog = SettingsDialog(parent, shell, kind, config.text if config else preset_text("two-module"), shell.directory)
    dialog.open()
    return dialog
