"""Driver for Newport SMC100 controllers with a rotation stage, in degrees.

References
----------
.. [1] Newport, "SMC100CC/PP manual", sections 6.3 and 6.4.
"""

from pydantic import Field

from ..driver import Driver, Terminator, TextSettings
from ..errors import Refused
from ..links.link import Link
from ..links.text import NUMBER, TextLink, matching
from ..roles import Identity

# The controller's states, as TS reports them.
_NOT_REFERENCED = range(0x0A, 0x12)
_READY = range(0x32, 0x36)
_DISABLED = range(0x3C, 0x3F)
_NO_ERROR = "@"
_MOVE_S = 120
_COMMAND_S = 0.06  # for a command to be accepted or refused
_POLL_S = 0.1
_REFUSALS = {"C": "bad parameter", "G": "beyond its limits", "H": "not homed", "J": "disabled"}


class StageSettings(TextSettings):
    terminator: Terminator = "\r\n"
    zero_deg: float = 0
    """What it reads at normal incidence."""


class Smc100Settings(StageSettings):
    baud: int = Field(default=57600, gt=0)
    controller: int = Field(default=1, ge=1, le=31)
    """Its address in the chain."""


class Smc100(Driver[Smc100Settings]):
    settings_type = Smc100Settings

    def __init__(self, link: Link, settings: Smc100Settings) -> None:
        super().__init__(link, settings)
        number = settings.controller
        self._text = TextLink(link, settings.terminator, probe=(f"{number}TE", f"{number}TE[@-Z]"))

    def identify(self) -> Identity:
        self._state()
        return Identity("Newport", "SMC100")

    def configure(self) -> None:
        if self._state() in _NOT_REFERENCED:
            self._move("OR")

    def turn_to(self, angle: float) -> None:
        self.configure()  # it may have restarted
        self._move(f"PA{angle + self.settings.zero_deg:.4f}")

    def angle(self) -> float:
        return float(self._ask("TP", NUMBER)) - self.settings.zero_deg

    def _move(self, command: str) -> None:
        timer = self.link.timer
        self._ask("TE", "[@-Z]")  # clears an earlier error
        self._text.send(f"{self.settings.controller}{command}")
        timer.sleep(_COMMAND_S)
        error = self._ask("TE", "[@-Z]")
        if error != _NO_ERROR:
            raise Refused(f"it refuses {command}: {_REFUSALS.get(error, f'error {error}')}")
        deadline = timer.monotonic() + _MOVE_S
        state = self._state()
        while state not in _READY:
            if state in _DISABLED or state in _NOT_REFERENCED or timer.monotonic() > deadline:
                raise Refused(f"it stopped in state {state:02X}; check that the stage can turn, and restart it")
            timer.sleep(_POLL_S)
            state = self._state()

    def _state(self) -> int:
        return int(self._ask("TS", "[0-9A-F]{6}")[4:], 16)

    def _ask(self, letters: str, answer: str) -> str:
        request = f"{self.settings.controller}{letters}"
        return self._text.query(request, matching(f"{request}({answer})"))[1]
