"""The main window: its tabs, menus, banner and status bar."""

import importlib
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QProgressBar, QTabWidget

from .shell import Shell, View
from .start import StartView
from .tasks import readable
from .theme import DARK, LIGHT, apply_theme, style_sheet
from .widgets import button, column, label, panel, row

# Each is made when it is first shown, so that the window opens before the heavy libraries load.
_VIEWS = {"Station": (".station", "StationView"), "Bench": (".bench", "BenchView"), "Review": (".review", "ReviewView")}
_TABS = ["Start", *_VIEWS]


class Window(QMainWindow):
    def __init__(self, settings: QSettings | None = None) -> None:
        super().__init__()
        self.shell = shell = Shell(self, settings or QSettings("Sundust", "Sundust"))
        self.start = StartView(shell)
        self._views: dict[str, View] = {"Start": self.start}
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        for name in _TABS:
            self.tabs.addTab(self.start if name == "Start" else panel(column(), margin=8), f"  {name}  ")
        self.tabs.currentChanged.connect(lambda index: self.view(_TABS[index]))
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.banner = panel(row((self.message, 1), button("Dismiss", lambda: self.banner.hide())), "banner", 8)
        self.banner.hide()
        self.setCentralWidget(panel(column(self.banner, (self.tabs, 1))))
        self._add_status_bar()
        self._add_menus()
        self.setAcceptDrops(True)
        self.setWindowTitle("Sundust")
        self.resize(1280, 720)
        geometry = shell.settings.value("geometry")
        if geometry:
            self.restoreGeometry(geometry)  # pyright: ignore[reportArgumentType]
        self._set_dark(self.dark.isChecked())
        shell.said.connect(self._say)
        shell.opened.connect(self._on_opened)
        shell.view_wanted.connect(self.show_view)
        shell.file_opened.connect(self._preview)

    def view(self, name: str) -> Any:
        """The view of the tab with this name, which is made on first use."""
        if name not in self._views:
            module, class_name = _VIEWS[name]
            self._views[name] = getattr(importlib.import_module(module, __package__), class_name)(self.shell)
            holder: Any = self.tabs.widget(_TABS.index(name))
            holder.layout().addWidget(self._views[name])
        return self._views[name]

    def show_view(self, name: str) -> None:
        self.tabs.setCurrentIndex(_TABS.index(name))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.shell.open(Path(files[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not all(view.may_close() for view in self._views.values()):
            event.ignore()
            return
        self.shell.settings.setValue("geometry", self.saveGeometry())
        self.hide()
        self.shell.tasks.shut_down()
        event.accept()

    def _add_status_bar(self) -> None:
        self._busy_text, self._bar = label(), QProgressBar()
        self._bar.setFixedSize(180, 14)
        self._bar.setTextVisible(False)
        self.cancel = button("Cancel", self.shell.tasks.cancel_shown)
        self._busy = panel(row(self._busy_text, self._bar, self.cancel))
        self._directory_label = label(look="faint")
        self.statusBar().addWidget(self._directory_label, 1)
        self.statusBar().addPermanentWidget(self._busy)
        self.statusBar().setFixedHeight(self.cancel.sizeHint().height() + 4)
        self._progress_timer = QTimer(self, interval=200)
        self._progress_timer.timeout.connect(self._show_progress)
        self.shell.tasks.changed.connect(self._show_progress)
        self._show_progress()

    def _show_progress(self) -> None:
        shown = [job for job in self.shell.tasks.jobs if job.text and not job.cancelled]
        self._busy.setVisible(bool(shown))
        if not shown:
            self._progress_timer.stop()
            return
        self._progress_timer.start()
        newest = shown[-1]
        self._busy_text.setText(newest.text)
        self._bar.setMaximum(0 if newest.share is None else 100)  # a maximum of 0 makes it a busy indicator
        self._bar.setValue(round(100 * (newest.share or 0)))

    def _add_menus(self) -> None:
        def add(menu: QMenu, text: str, shortcut: str, action: Callable[[], object]) -> QAction:
            item = menu.addAction(text)
            item.setShortcut(QKeySequence(shortcut))
            item.triggered.connect(lambda: action())
            return item

        file = self.menuBar().addMenu("&File")
        view = self.menuBar().addMenu("&View")
        help_menu = self.menuBar().addMenu("&Help")
        add(file, "&Open a campaign…", "Ctrl+O", self.start.choose_campaign)
        add(file, "Open a &file…", "Ctrl+Shift+O", self.start.choose_file)
        add(file, "Glass &theory…", "", self._show_theory)
        add(file, "New &station…", "Ctrl+N", lambda: self.start.set_up("station"))
        add(file, "New &bench…", "Ctrl+Shift+N", lambda: self.start.set_up("bench"))
        file.addSeparator()
        add(file, "Save a &report…", "Ctrl+P", lambda: self.view("Review").save_report())
        add(file, "&Export the campaign…", "Ctrl+E", lambda: self.view("Review").export_campaign())
        file.addSeparator()
        add(file, "&Quit", "Ctrl+Q", self.close)
        for number, name in enumerate(_TABS, 1):
            add(view, name, f"Ctrl+{number}", lambda name=name: self.show_view(name))
        view.addSeparator()
        add(view, "&Refresh the results", "F5", self.shell.data_changed.emit)
        self.dark = add(view, "&Dark", "Ctrl+D", lambda: self._choose_theme())
        self.dark.setCheckable(True)
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.dark.setChecked(self.shell.settings.value("theme", "dark" if system_is_dark else "light") == "dark")
        add(help_menu, "&About Sundust", "F1", self._about)

    def _choose_theme(self) -> None:
        self.shell.settings.setValue("theme", "dark" if self.dark.isChecked() else "light")
        self._set_dark(self.dark.isChecked())

    def _set_dark(self, dark: bool) -> None:
        self.shell.theme = theme = DARK if dark else LIGHT
        apply_theme(theme)
        self.setStyleSheet(style_sheet(theme))
        self.shell.theme_changed.emit()

    def _about(self) -> None:
        hints = "In a plot, drag to pan, scroll to zoom, and double-click to see it all. Ctrl+C copies a table's rows."
        QMessageBox.about(
            self, "Sundust", f"Sundust {version('sundust')} measures what dust costs solar modules.\n\n{hints}"
        )

    def _say(self, text: str) -> None:
        self.message.setText(readable(text))
        self.banner.show()

    def _on_opened(self) -> None:
        shell = self.shell
        self.banner.hide()
        name = shell.config.name if shell.config else Path(str(shell.directory)).name
        self.setWindowTitle(f"{name} - Sundust")
        self._directory_label.setText(str(shell.directory))

    def _preview(self, path: Path) -> None:
        from .files import preview_file

        preview_file(self, self.shell, path, self.view("Review"))

    def _show_theory(self) -> None:
        from .files import ask_for_theory

        ask_for_theory(self, self.shell, self.view("Review"))
