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
from .jobs import WidgetJobs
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
_HIDDEN_PAGES = {"station": ("Bench",), "bench": ("Modules", "Module types", "Groups", "Schedule", "Analysis")}
_PRESETS = {
    "station": {"Two modules": "two-module", "Kalkbult, 24 modules": "kalkbult"},
    "bench": {"Kjeller bench": "kjeller"},
}
_OPEN_CAMPAIGN = "The open campaign"
_MAX_PROBLEMS_SHOWN = 4
_CHECK_DELAY_MS = 400  # after the last keystroke


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, shell: Shell, kind: str, text: str, directory: Path | None) -> None:
        """Without a `directory`, it asks for one and makes the campaign."""
        super().__init__(parent)
        self._shell = shell
        self._kind = kind
        self._directory = directory
        self._draft = Draft(text)
        self._jobs = WidgetJobs(self, shell, self._show_problems)
        self.page: Any = None
        self._holder = column()
        self._shown = "Site"
        self.navigation = QListWidget()
        self.navigation.setObjectName("navigation")
        self.navigation.setFixedWidth(130)
        self.navigation.addItems([*(name for name in _PAGES if name not in _HIDDEN_PAGES[kind]), _TEXT])
        self.navigation.currentTextChanged.connect(self._turn_to)
        self.problems = label(wrap=True)
        self.problems.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._banner = panel(column(self.problems), "banner", 8)
        self._banner.hide()
        self._check_timer = QTimer(self, singleShot=True, interval=_CHECK_DELAY_MS)
        self._check_timer.timeout.connect(self._check)
        self._save = button("Save" if directory else "Create", self._store, primary=True)
        files = button("Load a config file…", self._load_file), button("Save a copy…", self._save_copy)
        top = [] if directory else [self._new_campaign_row()]
        body = row(self.navigation, (self._holder, 1))
        buttons = row(*files, None, button("Cancel", self.reject), self._save)
        layout = column(*top, (body, 1), self._banner, buttons)
        self.setLayout(layout)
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
        config = self._shell.config
        if config and _kind_of(config) == self._kind:
            offered[_OPEN_CAMPAIGN] = config.text
        self.preset = choice(offered, lambda: self._replace(offered[self.preset.currentText()]))
        self.folder = QLineEdit(str(Path.home() / "Sundust" / self._kind))
        browse = button("Browse…", self._browse)
        return row(label("Start from"), self.preset, label("   Campaign folder"), (self.folder, 1), browse)

    def _browse(self) -> None:
        name = QFileDialog.getExistingDirectory(self, "Choose a new or an empty folder")
        if name:
            self.folder.setText(name)

    def _replace(self, text: str) -> None:
        self._draft = Draft(text)
        self._show_page()
        self._check()

    def _turn_to(self, name: str) -> None:
        if name == self._shown and self.page:
            return
        if isinstance(self.page, TextPage):
            draft = self.page.as_draft()
            if draft is None:  # the forms can't show this text, so say why and go back to it
                self._check()
                QTimer.singleShot(0, self, lambda: self.turn_to(_TEXT))
                return
            self._draft = draft
        self._shown = name
        self._show_page()

    def _show_page(self) -> None:
        if self.page:
            self.page.hide()
            self.page.deleteLater()
        if self._shown == _TEXT:
            self.page = TextPage(self._draft)
            self.page.textChanged.connect(self._check_timer.start)
        else:
            key, model, page_type = _PAGES[self._shown]
            if key == "instruments":
                self.connection = test = ConnectionTest(self._shell, lambda: self.text)
                self.page = page = EntriesPage(self._draft, key, model, test)
                page.chosen.connect(lambda: test.choose(page.entry))
                test.choose(page.entry)
            else:
                self.page = page_type(self._draft, key, model)
            self.page.edited.connect(self._check_timer.start)
        self._holder.addWidget(self.page)
        for push_button in self.findChildren(QPushButton):
            push_button.setAutoDefault(False)  # Enter ends a value, not the dialog

    def _show_problems(self, problems: str) -> None:
        lines = problems.splitlines()
        if len(lines) > _MAX_PROBLEMS_SHOWN:
            lines = [*lines[:_MAX_PROBLEMS_SHOWN], f"… and {len(lines) - _MAX_PROBLEMS_SHOWN} more."]
        self.problems.setText("\n".join(lines))
        self._banner.setVisible(bool(lines))
        self._save.setEnabled(True)

    def _check(self) -> None:
        text = self.text
        self._jobs.run(lambda _: checked_settings(text), lambda _: self._show_problems(""), key=id(self))

    def _load_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Load a config file", "", "Config (*.toml)")
        if name:
            self._jobs.run(lambda _: load_config(name).text, self._replace)

    def _save_copy(self) -> None:
        text = self.text
        name, _ = QFileDialog.getSaveFileName(self, "Save a copy", f"{self._kind}.toml", "Config (*.toml)")
        if name:
            self._jobs.run(lambda _: Path(name).write_text(text, encoding="utf-8"), lambda _: None)

    def _store(self) -> None:
        self._check_timer.stop()
        text = self.text
        store = record_settings if self._directory else create_campaign
        directory = self._directory or Path(self.folder.text().strip())
        if not directory.is_absolute():
            self._show_problems("Give the campaign folder's whole path, or choose it with Browse.")
            return

        def show(_: None) -> None:
            self._shell.open(directory, self._kind.capitalize())
            self.accept()

        self._save.setEnabled(False)
        self._jobs.run(lambda _: store(directory, text), show, key=id(self))


def new_campaign(parent: QWidget, shell: Shell, kind: str) -> SettingsDialog:
    """Show the dialog for a new "station" or "bench" and return at once. The campaign opens when it is created."""
    first_preset = next(iter(_PRESETS[kind].values()))
    dialog = SettingsDialog(parent, shell, kind, preset_text(first_preset), None)
    dialog.open()
    return dialog


def edit_settings(parent: QWidget, shell: Shell) -> SettingsDialog | None:
    """Show the settings of the open campaign. One that recorded none starts from a preset."""
    if shell.directory is None:
        shell.said.emit("No campaign is open. Open one, or set one up, under Start.")
        return None
    if shell.config:
        kind, text = _kind_of(shell.config), shell.config.text
    else:
        kind, text = "station", preset_text("two-module")
    dialog = SettingsDialog(parent, shell, kind, text, shell.directory)
    dialog.open()
    return dialog


def _kind_of(config: schema.Config) -> str:
    return "station" if config.modules else "bench"
