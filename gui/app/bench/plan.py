"""The form that chooses the next measurement."""

import re
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QLineEdit, QSpinBox

from ....acquisition.bench.overview import Overview
from ....acquisition.bench.procedures import usual_angles
from ....acquisition.bench.steps import STEPS
from ....config.schema import Config
from ..widgets import button, choice, column, label, panel, row
from .sample_dialog import site_clock

PROCEDURES = {
    "glass": "Weekly glass sequence",
    "scan": "Sphere scan",
    "fibre": "Fibre spectrometers",
    "field": "Field spectra",
    "cloth": "Cloth wipes",
}
_MOUNTS = {"front": "Front port (τ)", "centre": "Centre mount (τ + ρ)"}


class Plan(NamedTuple):
    procedure: str
    samples: list[str]
    options: dict[str, Any]
    """The keywords of `measure`."""


class PlanForm(QFrame):
    started = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._known: tuple[Config, Overview] | None = None
        self._samples: list[str] = []
        self.procedure = choice(PROCEDURES.values(), self._update)
        self.state, self.mount = choice(("soiled", "clean"), self._update), choice(_MOUNTS.values(), self._update)
        self.angles, self.blanks, self.at = QLineEdit(), QSpinBox(maximum=20, value=2), QLineEdit()
        self.angles.textChanged.connect(self._update)
        self.simulate = QCheckBox("Use simulated instruments")
        self.simulate.clicked.connect(self._update)
        self._chosen, self._outline = label(wrap=True), label(look="faint", wrap=True)
        self._form = form = QFormLayout()
        form.addRow("Procedure", self.procedure)
        form.addRow("Sample", self._chosen)
        form.addRow("State", self.state)
        form.addRow("Mount", self.mount)
        form.addRow("Angles (°)", self.angles)
        form.addRow("Blank cloths", self.blanks)
        form.addRow(self.simulate)
        form.addRow("Simulated time", self.at)
        self.advice = label(wrap=True)
        self._advice = panel(column(self.advice), "banner", 8)
        self.start = button("Start", self._start, primary=True)
        self.start.setMinimumWidth(110)
        heading = label("Next measurement", "heading")
        self.setLayout(layout := column(heading, form, self._advice, row(None, self.start), self._outline, None))
        layout.setContentsMargins(12, 5, 4, 0)
        self.setFixedWidth(360)

    @property
    def simulating(self) -> bool:
        return self.simulate.isChecked()

    def show_campaign(self, config: Config, overview: Overview, *, is_new: bool) -> None:
        self._known = config, overview
        if is_new or overview.simulated is False or overview.must_simulate:
            self.simulate.setChecked(bool(overview.simulated))
        self.simulate.setEnabled(overview.simulated is not False and not overview.must_simulate)

    def choose(self, samples: list[str]) -> None:
        self._samples = samples
        if self._known:
            self.at.setText(site_clock(self._known[1].simulated_start(samples), self._known[0]))
        self._update()

    def _keys(self) -> tuple[str, str]:
        return list(PROCEDURES)[self.procedure.currentIndex()], list(_MOUNTS)[self.mount.currentIndex()]

    def _typed_angles(self) -> list[float] | None:
        if not self._form.isRowVisible(self.angles):
            return []
        words = re.findall(r"[^\s,;°]+", self.angles.text())
        numbers = [float(word) for word in words if re.fullmatch(r"\d+(\.\d+)?", word)]
        return numbers if len(numbers) == len(words) and all(angle <= 85 for angle in numbers) else None

    def _update(self) -> None:
        if self._known is None:
            return
        (config, overview), (procedure, mount) = self._known, self._keys()
        for field, shown in (
            (self.state, procedure in ("scan", "fibre")),
            (self.mount, procedure in ("glass", "scan")),
            (self.angles, procedure in ("glass", "scan", "fibre")),
            (self.blanks, procedure == "cloth"),
            (self.at, self.simulating),
        ):
            self._form.setRowVisible(field, shown)
        self.angles.setPlaceholderText(", ".join(f"{angle:g}" for angle in usual_angles(config, procedure, mount)))
        self._chosen.setText(", ".join(self._samples) or "-")
        steps = dict.fromkeys(STEPS[procedure].values())
        self._outline.setText("\n".join(f"{number}.  {step}" for number, step in enumerate(steps, 1)))
        obstacle = self._obstacle(overview, procedure)
        marks = self.simulating and overview.simulated is None
        self.advice.setText(obstacle or "Once it holds simulated readings, this campaign takes no real ones." * marks)
        self._advice.setVisible(bool(self.advice.text()))
        self.start.setEnabled(not obstacle)

    def _obstacle(self, overview: Overview, procedure: str) -> str:
        if lacking := overview.lacking[procedure]:
            return f"This procedure needs a {' and a '.join(lacking)}. Add that under Settings."
        if not self._samples:
            return "Choose a sample in the list." if overview.samples else "Add a sample first."
        if len(self._samples) > 1 and procedure != "cloth":
            return "Choose one sample. Only cloth wipes take several."
        no_area = [name for name in self._samples if not overview.samples[name].area_m2]
        if no_area and procedure in ("glass", "cloth"):
            return f"Dust density needs the area of {no_area[0]}. Give it under Change."
        return "Give angles from 0 to 85, as 0, 30, 60." * (self._typed_angles() is None)

    def _start(self) -> None:
        procedure, mount = self._keys()
        options = {
            "state": self.state.currentText() if self._form.isRowVisible(self.state) else "soiled",
            "mount": mount if self._form.isRowVisible(self.mount) else "front",
            "angles": self._typed_angles(),
            "blanks": self.blanks.value(),
            "simulate": self.simulating,
            "at": self.at.text().strip() or None if self.simulating else None,
        }
        self.started.emit(Plan(procedure, self._samples, options))
