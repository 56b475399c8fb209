"""The form that chooses the next measurement. Its procedures and their fields come from the Procedure records."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QFrame, QLineEdit, QSpinBox

from ....acquisition.bench.options import LARGEST_ANGLE, Angles, Choice, Count, Option
from ....acquisition.bench.overview import Overview
from ....acquisition.bench.procedure import Procedure
from ....acquisition.bench.procedures import all_procedures
from ....config.schema import Config
from ..widgets import button, choice, column, label, panel, row
from .sample_dialog import site_clock


class Plan(NamedTuple):
    procedure: Procedure
    samples: list[str]
    options: dict[str, Any]
    """The keywords of `measure`."""


class _ChoiceField(QComboBox):
    def __init__(self, option: Choice, on_change: Callable[[], None]) -> None:
        super().__init__()
        for value, text in option.labels.items():
            self.addItem(text, value)
        self.activated.connect(lambda _: on_change())

    def value(self) -> str:
        return self.currentData()


class _AnglesField(QLineEdit):
    def __init__(self, on_change: Callable[[], None]) -> None:
        super().__init__()
        self.textChanged.connect(lambda _: on_change())

    def value(self) -> list[float] | None:
        """None if the text is no list of angles."""
        words = re.findall(r"[^\s,;°]+", self.text())
        if not all(re.fullmatch(r"\d+(\.\d+)?", word) for word in words):
            return None
        angles = [float(word) for word in words]
        return angles if all(angle <= LARGEST_ANGLE for angle in angles) else None


_Field = _ChoiceField | _AnglesField | QSpinBox


def _field_for(option: Option, on_change: Callable[[], None]) -> _Field:
    if isinstance(option, Choice):
        return _ChoiceField(option, on_change)
    if isinstance(option, Count):
        return QSpinBox(minimum=option.least, maximum=option.most, value=option.default)
    return _AnglesField(on_change)


class PlanForm(QFrame):
    started = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._config: Config | None = None
        self._overview: Overview | None = None
        self._samples: list[str] = []
        self._procedures = list(all_procedures().values())
        self.procedure = choice((procedure.title for procedure in self._procedures), self._update)
        self.at = QLineEdit()
        self.simulate = QCheckBox("Use simulated instruments")
        self.simulate.clicked.connect(self._update)
        self._sample_names = label(wrap=True)
        self._outline = label(look="faint", wrap=True)
        self._form = QFormLayout()
        self._form.addRow("Procedure", self.procedure)
        self._form.addRow("Sample", self._sample_names)
        self._fields: dict[tuple[str, str], _Field] = {}
        """By the names of the procedure and the option."""
        for procedure in self._procedures:
            for option in procedure.options:
                field = _field_for(option, self._update)
                self._fields[procedure.name, option.name] = field
                self._form.addRow(option.title, field)
        self._form.addRow(self.simulate)
        self._form.addRow("Simulated time", self.at)
        self.advice = label(wrap=True)
        self._banner = panel(column(self.advice), "banner", 8)
        self.start = button("Start", self._start, primary=True)
        self.start.setMinimumWidth(110)
        heading = label("Next measurement", "heading")
        layout = column(heading, self._form, self._banner, row(None, self.start), self._outline, None)
        layout.setContentsMargins(12, 5, 4, 0)
        self.setLayout(layout)
        self.setFixedWidth(360)

    @property
    def simulating(self) -> bool:
        return self.simulate.isChecked()

    @property
    def chosen_procedure(self) -> Procedure:
        return self._procedures[self.procedure.currentIndex()]

    def field(self, option: str) -> Any:
        """The widget for an option of the chosen procedure."""
        return self._fields[self.chosen_procedure.name, option]

    def show_campaign(self, config: Config, overview: Overview, *, is_new: bool) -> None:
        self._config, self._overview = config, overview
        is_settled = overview.simulated is False or overview.must_simulate
        if is_new or is_settled:
            self.simulate.setChecked(bool(overview.simulated))
        self.simulate.setEnabled(not is_settled)

    def choose(self, samples: list[str]) -> None:
        self._samples = samples
        if self._config and self._overview:
            self.at.setText(site_clock(self._overview.simulated_start(samples), self._config))
        self._update()

    def _option_values(self) -> dict[str, Any]:
        return {option.name: self.field(option.name).value() for option in self.chosen_procedure.options}

    def _update(self) -> None:
        if self._config is None or self._overview is None:
            return
        procedure = self.chosen_procedure
        for (procedure_name, _), field in self._fields.items():
            self._form.setRowVisible(field, procedure_name == procedure.name)
        self._form.setRowVisible(self.at, self.simulating)
        for option in procedure.options:
            if isinstance(option, Angles):
                angles = option.configured(self._config.bench, self._option_values())
                self.field(option.name).setPlaceholderText(", ".join(f"{angle:g}" for angle in angles))
        self._sample_names.setText(", ".join(self._samples) or "-")
        self._outline.setText("\n".join(f"{number}.  {step}" for number, step in enumerate(procedure.outline, 1)))
        obstacle = self._obstacle(self._config, self._overview)
        advice = obstacle
        if not obstacle and self.simulating and self._overview.simulated is None:
            advice = "Once it holds simulated readings, this campaign takes no real ones."
        self.advice.setText(advice)
        self._banner.setVisible(bool(advice))
        self.start.setEnabled(not obstacle)

    def _obstacle(self, config: Config, overview: Overview) -> str:
        """Why the measurement can't start yet, or an empty text."""
        procedure = self.chosen_procedure
        lacking = procedure.lacking_instruments(config)
        if lacking:
            return f"This procedure needs a {' and a '.join(lacking)}. Add that under Settings."
        if not self._samples:
            return "Choose a sample in the list." if overview.samples else "Add a sample first."
        if len(self._samples) > 1 and not procedure.several_samples:
            titles = [other.title.lower() for other in self._procedures if other.several_samples]
            return f"Choose one sample. Only {' and '.join(titles)} take several."
        without_area = [name for name in self._samples if not overview.samples[name].area_m2]
        if without_area and procedure.needs_area:
            return f"Dust density needs the area of {without_area[0]}. Give it under Change."
        if None in self._option_values().values():
            return f"Give angles from 0 to {LARGEST_ANGLE}, as 0, 30, 60."
        return ""

    def _start(self) -> None:
        options = self._option_values() | {"simulate": self.simulating}
        if self.simulating:
            options["at"] = self.at.text().strip() or None
        self.started.emit(Plan(self.chosen_procedure, self._samples, options))
