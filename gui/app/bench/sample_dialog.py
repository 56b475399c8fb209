"""Adding a sample, or changing one."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from ....acquisition.bench import describe_sample
from ....acquisition.bench.samples import Sample
from ....acquisition.site_time import iso_time
from ....config.schema import Config
from ..shell import Shell
from ..widgets import button, column, label, number_box, row

_UNKNOWN_TILT = -0.1  # a spin box shows its special text at its minimum


def site_clock(time: float | None, config: Config) -> str:
    return iso_time(time, config.site)[:16].replace("T", " ") if time else ""


class SampleDialog(QDialog):
    def __init__(
        self, parent: QWidget, shell: Shell, config: Config, directory: Path, sample: Sample | None, taken: set[str]
    ) -> None:
        super().__init__(parent)
        self._shell, self._config, self._directory = shell, config, directory
        self._taken = set() if sample else taken
        self.setWindowTitle("Change the sample" if sample else "Add a sample")
        self._before = before = sample or Sample("")
        self.name = QLineEdit(before.name, readOnly=sample is not None)
        self.coating = QLineEdit(before.coating, placeholderText="None, for bare glass")
        self.area = number_box(before.area_m2 or 0, 100, 6, " m²", lambda: None)
        self.area.setSpecialValueText("Not known")
        self.tilt = number_box(0, 90, 1, "°", lambda: None)
        self.tilt.setMinimum(_UNKNOWN_TILT)
        self.tilt.setSpecialValueText("Not known")
        self.tilt.setValue(_UNKNOWN_TILT if before.tilt is None else before.tilt)
        self.exposed_from = QLineEdit(site_clock(before.exposed_from, config), placeholderText="2026-09-01 12:00")
        form = QFormLayout()
        form.addRow("Name", self.name)
        form.addRow("Coating", self.coating)
        form.addRow("Exposed area", self.area)
        form.addRow("Tilt from horizontal", self.tilt)
        form.addRow("Put out clean (site time)", self.exposed_from)
        self.problem = label("Dust density needs the area: 17 × 17 cm is 0.0289 m².", "faint", wrap=True)
        self._save = button("Save", self._store, primary=True)
        self._save.setDefault(True)
        layout = column(form, (self.problem, 1), row(None, button("Cancel", self.reject), self._save))
        self.setLayout(layout)
        layout.setContentsMargins(14, 14, 14, 14)
        self.resize(460, 270)

    def _store(self) -> None:
        name, start = self.name.text().strip(), self.exposed_from.text().strip()
        if name in self._taken:
            return self._refused(f"There is a sample called {name} already. Choose another name.")
        facts = {
            "coating": self.coating.text().strip(),
            "area_m2": self.area.value() or None,
            "tilt": self.tilt.value() if self.tilt.value() >= 0 else None,
            "exposed_from": None if start == site_clock(self._before.exposed_from, self._config) else start,
        }
        self._save.setEnabled(False)
        self._shell.tasks.run(
            "Saving the sample",
            lambda _: describe_sample(self._config, self._directory, self._before.name or name, **facts),
            lambda _: self.accept(),
            on_error=self._refused,
        )

    def _refused(self, reason: str) -> None:
        self.problem.setText(reason)
        self._save.setEnabled(True)
