"""The card in the settings dialog that tests the connection to one instrument, or to its simulator."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFrame

from ....acquisition.settings import checked_settings
from ....acquisition.station.commissioning import InstrumentCheck, check_instruments
from ....acquisition.store import Campaign, StoreError
from ....analysis.tables.status import readings_text
from ....config.errors import reword
from ....instruments.links.ports import serial_ports
from ..shell import Shell
from ..tasks import readable
from ..widgets import button, column, label, row
from .jobs import WidgetJobs


class ConnectionTest(QFrame):
    def __init__(self, shell: Shell, text: Callable[[], str]) -> None:
        """`text` gives the config as it stands."""
        super().__init__()
        self.setObjectName("card")
        self._shell = shell
        self._text = text
        self._jobs = WidgetJobs(self, shell)
        self._name: str | None = None
        self._results: dict[str | None, str] = {}
        self._buttons = (
            button("Test connection", lambda: self._test(simulate=False)),
            button("Test its simulator", lambda: self._test(simulate=True)),
        )
        self.result, self.ports = label(wrap=True), label(look="faint", wrap=True)
        layout = column(row(*self._buttons, (self.ports, 1)), self.result)
        self.setLayout(layout)
        layout.setContentsMargins(10, 8, 10, 8)
        self._testing = False
        self._jobs.run(lambda _: serial_ports(), self._list_ports)

    def choose(self, name: str | None) -> None:
        self._name = name
        self.result.setText(self._results.get(name, "A test identifies the instrument and reads it once."))
        for test_button in self._buttons:
            test_button.setEnabled(name is not None and not self._testing)

    def _list_ports(self, ports: list[tuple[str, ...]]) -> None:
        self.ports.setText(f"Serial ports on this PC: {', '.join(port[0] for port in ports) or 'none'}")

    def _test(self, *, simulate: bool) -> None:
        name, text, directory = self._name, self._text(), self._shell.directory

        def say(result: str, *, testing: bool = False) -> None:
            self._results[name] = readable(result)
            self._testing = testing
            self.choose(self._name)

        say("Testing…", testing=True)
        self._jobs.run(lambda _: _in_words(_check(text, name, simulate, directory), simulate), say, on_error=say)


def _check(text: str, name: str | None, simulate: bool, directory: Path | None) -> InstrumentCheck:
    if not simulate and directory and Campaign(directory).is_running():
        raise StoreError("The open campaign is measuring, and a test could disturb it. Stop it first.")
    return check_instruments(checked_settings(text), simulate=simulate, only=name)[0]


def _in_words(checked: InstrumentCheck, simulate: bool) -> str:
    if checked.failure:
        advice = reword(checked.advice or "", lambda setting: {"simulate": "Test its simulator"}.get(setting.name))
        return f"✗ {checked.failure.capitalize()}: {advice}"
    readings = readings_text(checked)
    return f"✓ {'Its simulator' if simulate else 'It'} answers: {checked.identity}\n{readings}".strip()
