"""Shows how a file was understood, and lets the user correct that before it is analysed."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton, QScrollArea, QWidget

from ....acquisition.readers import ReadOptions, read_table
from ....acquisition.readers.files import errors_naming_file
from ....acquisition.readers.meanings import Column
from ....acquisition.readers.table import FileTable
from ....acquisition.readers.zones import zone_of
from ....analysis.files.guessing import guess_kind
from ....analysis.files.roles import KINDS, check_roles, columns_of, with_roles
from ....config.errors import InputError
from ..review.view import ReviewView
from ..shell import Shell
from ..table import Table
from ..tasks import Job
from ..widgets import button, choice, column, label, panel, row
from .analysing import Choices, Showing, analyse
from .columns import MOST_LISTED, ColumnTable
from .forms import FactsForm, ReadingForm
from .wording import all_with_field_titles, with_field_titles

_ROWS_SHOWN = 200
_MOST_NOTES = 3
_LONGEST_PROBLEM = 600  # characters
_USE_THE_REST_TITLES = {
    "station": "Use the other columns as soiling ratios",
    "plant": "Use the other columns as arrays' power",
}


class Preview(NamedTuple):
    """A file as it was read, with the guess at its kind and the first rows to show."""

    table: FileTable
    options: ReadOptions
    columns: list[Column]
    kind: str
    head: pd.DataFrame


def preview_file(parent: QWidget, shell: Shell, path: Path, review_view: ReviewView) -> "FileDialog":
    dialog = FileDialog(parent, shell, path, review_view)
    dialog.open()
    return dialog


def _read(path: Path, options: ReadOptions) -> Preview:
    table = read_table(path, options=options)
    head = table.frame.iloc[:_ROWS_SHOWN, : MOST_LISTED + 1].rename(columns=str)
    if table.time and options.tz and head[table.time].dt.tz:
        head[table.time] = head[table.time].dt.tz_convert(zone_of(options.tz))
    with errors_naming_file(path):
        return Preview(table, options, columns_of(table, options), guess_kind(table, options), head)


def _summary(path: Path, preview: Preview) -> str:
    table = preview.table
    name = path.name if table.traits.is_plain_table else f"{path.name} ({table.format})"
    summary = f"{name}: {len(table.frame):,} rows."
    if not table.time:
        return summary
    zone = preview.head[table.time].dt.tz
    shown = f"shown in {zone}" if zone else "as written"
    return f"{summary} Times are in “{table.time}”, {shown}."


class FileDialog(QDialog):
    def __init__(self, parent: QWidget, shell: Shell, path: Path, review_view: ReviewView) -> None:
        super().__init__(parent)
        self._shell, self._path, self._review = shell, path, review_view
        self._preview: Preview | None = None
        self._asked_for: ReadOptions | None = None
        self._job: Job | None = None
        self._kind_is_chosen = False
        self.setWindowTitle(f"Open {path.name}")
        self.summary, self.notes = label(look="heading", wrap=True), label(look="faint", wrap=True)
        self.rows, self.columns, self.reading = Table(), ColumnTable(), ReadingForm()
        self.kind = choice((kind.title for kind in KINDS.values()), self._on_kind)
        self._forms = {kind: FactsForm(kind) for kind in KINDS}
        self._the_rest = button("", self.columns.use_the_rest)
        self.problem = label(wrap=True)
        self.problem.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._banner = panel(column(self.problem), "banner", 8)
        self._busy = label(look="faint")
        self.go = button("Analyse", self._analyse, primary=True)
        left = column(
            self.summary,
            (self.rows, 2),
            self.notes,
            row(label("Columns", "heading"), None, self._the_rest),
            (self.columns, 3),
        )
        settings = label("The file holds", "heading"), self.kind, *self._forms.values()
        side = QScrollArea(widgetResizable=True)
        side.setWidget(panel(column(*settings, label("How to read it", "heading"), self.reading, None), margin=2))
        side.setFrameShape(QScrollArea.Shape.NoFrame)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(380)
        closing = row(self._busy, None, button("Cancel", self.reject), self.go)
        layout = column((row((left, 1), side), 1), self._banner, closing)
        self.setLayout(layout)
        layout.setContentsMargins(12, 12, 12, 12)
        for push_button in self.findChildren(QPushButton):
            push_button.setAutoDefault(False)  # Enter in a field applies that field
        self.resize(1100, 660)
        self.reading.changed.connect(self._read_again)
        self.finished.connect(self._end)
        self._show_kind()
        self._read_again()

    @property
    def facts(self) -> FactsForm:
        return self._forms[self._kind_key]

    @property
    def _kind_key(self) -> str:
        return list(KINDS)[self.kind.currentIndex()]

    def _read_again(self) -> None:
        try:
            options = self.reading.options()
        except InputError as error:
            self._cancel()
            self._asked_for = None
            self._unreadable(str(error))
            return
        if options != self._asked_for:
            self._asked_for, self._preview, path = options, None, self._path
            self._begin("Reading…")
            self._job = self._shell.tasks.run(
                f"Reading {path.name}",
                lambda _: _read(path, options),
                self._show,
                on_error=self._unreadable,
                word_settings=lambda message: with_field_titles(self._kind_key, message),
            )

    def _show(self, preview: Preview) -> None:
        self._preview = preview
        self.summary.setText(_summary(self._path, preview))
        self.rows.show_frame(preview.head)
        notes = all_with_field_titles(preview.kind, list(dict.fromkeys(preview.table.notes)))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [f"And {len(notes) - _MOST_NOTES} more notes."]
        if len(preview.columns) > MOST_LISTED:
            notes.append(f"The first {MOST_LISTED} of {len(preview.columns):,} columns are listed.")
        self.notes.setText("\n".join(notes))
        self.notes.setVisible(bool(notes))
        self.reading.offer_columns([str(name) for name in preview.head])
        if not self._kind_is_chosen:
            self.kind.setCurrentIndex(list(KINDS).index(preview.kind))
        self._show_kind()
        self._idle()

    def _unreadable(self, reason: str) -> None:
        self._preview = None
        self.summary.setText(f"{self._path.name} can't be read this way.")
        self.rows.show_frame(pd.DataFrame())
        self.columns.forget()
        self.notes.hide()
        self._idle(reason)

    def _on_kind(self) -> None:
        self._kind_is_chosen = True
        self._banner.setVisible(self._preview is None and self._job is None)
        self._show_kind()

    def _show_kind(self) -> None:
        for form in self._forms.values():
            form.setVisible(form is self.facts)
        self._the_rest.setText(_USE_THE_REST_TITLES.get(self._kind_key, ""))
        self._the_rest.setVisible(self._kind_key in _USE_THE_REST_TITLES and self._preview is not None)
        if self._preview:
            self.columns.show_columns(self._kind_key, self._preview.table, self._preview.columns)

    def _analyse(self) -> None:
        self._read_again()  # a field may still have the focus
        preview = self._preview
        if preview is None:
            return
        kind, roles = self._kind_key, dict(self.columns.roles)
        try:
            check_roles(kind, preview.table, roles)
            options = with_roles(preview.options, kind, preview.columns, roles, self.columns.units)
            choices = Choices(self._path, kind, options, roles, self.facts.facts())
        except InputError as error:
            self._idle(with_field_titles(kind, str(error)))
            return
        self._begin("Analysing…")
        self._job = self._shell.tasks.run(
            f"Analysing {self._path.name}",
            lambda job: analyse(choices, job),
            lambda showing: self._present(kind, showing),
            on_error=self._idle,
            word_settings=lambda message: with_field_titles(kind, message),
        )

    def _present(self, kind: str, showing: Showing) -> None:
        self._job = None
        # A long name has no spaces to wrap at.
        subject = self._path.name.replace("_", "_\u200b")
        self._review.present(subject, KINDS[kind].title, *showing(self._shell))
        self._shell.view_wanted.emit("Review")
        self.accept()

    def _begin(self, text: str) -> None:
        self._cancel()
        self._busy.setText(text)
        self._banner.hide()
        self.go.setEnabled(False)

    def _idle(self, problem: str = "") -> None:
        self._job = None
        self._busy.clear()
        problem = problem.removeprefix(f"{self._path}: ")
        self.problem.setText(problem[:1].upper() + problem[1:_LONGEST_PROBLEM])
        self._banner.setVisible(bool(problem))
        self.go.setEnabled(self._preview is not None)

    def _cancel(self) -> None:
        if self._job:
            self._job.cancelled = True

    def _end(self) -> None:
        self.reading.blockSignals(True)  # a field that loses the focus would read the file again
        self._cancel()
        self.deleteLater()
