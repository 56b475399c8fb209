"""The base of every driver and of its settings."""

import abc
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, TypeVar, cast

from pydantic import Field, model_validator

from ..config.section import Section
from .errors import OverLimit
from .links.link import Link
from .links.ports import FilePort, Line, Port, is_serial, make_port
from .roles import Identity

Terminator = Literal["\n", "\r", "\r\n"]


class DriverSettings(Section):
    """The keys of an [instruments] entry. A driver's subclass adds its own and changes the defaults."""

    address: str
    timeout_s: float = Field(default=1, gt=0, le=120)
    """Seconds to wait for a reply."""
    baud: int = Field(default=9600, gt=0)
    """Speed of a serial line."""
    framing: str = Field(default="8N1", pattern=r"^[78][NEO][12]$")
    """Data bits, parity and stop bits of a serial line, such as "8N1"."""
    serial_number: str | None = None
    """If given, any other unit is refused."""


class TextSettings(DriverSettings):
    terminator: Terminator = "\n"
    """What ends a line."""


def serial_terminator(terminator: str) -> Any:
    """A validator for the settings of an instrument whose lines end so on RS-232, and in a line feed elsewhere."""

    def with_default(given: dict[str, Any]) -> dict[str, Any]:
        return {"terminator": terminator if is_serial(str(given.get("address"))) else "\n"} | given

    return model_validator(mode="before")(with_default)


class LoadSettings(TextSettings):
    max_voltage: float = Field(default=150, gt=0)
    """The most that the load may see, in V."""
    max_current: float = Field(default=30, gt=0)
    """The most that it may draw, in A."""
    max_power: float = Field(default=200, gt=0)
    """The most that it may take, in W."""

    def enforce(self, voltage: float, current: float) -> None:
        """Raise OverLimit unless the load may work at this point."""
        for key, value, limit, unit in (
            ("max_voltage", abs(voltage), self.max_voltage, "V"),
            ("max_current", abs(current), self.max_current, "A"),
            ("max_power", abs(voltage * current), self.max_power, "W"),
        ):
            if not value <= limit:
                raise OverLimit(
                    f"{value:.4g} {unit} is above {key} = {limit:g}. Raise that limit only if the load is rated for it."
                )


Settings = TypeVar("Settings", bound=DriverSettings)


class Driver(abc.ABC, Generic[Settings]):
    """One instrument model. Making a driver does no I/O; the methods of its roles do."""

    settings_type: ClassVar[type[DriverSettings]] = DriverSettings
    channels: int | None = 1
    """How many inputs it has, or None if that is open."""

    def __init__(self, link: Link, settings: Settings) -> None:
        self.link = link
        self.settings = settings

    @classmethod
    def make_port(cls, address: str, line: Line) -> Port:
        return make_port(address, line)

    @abc.abstractmethod
    def identify(self) -> Identity:
        """Ask who is there. Raise WrongDevice if this driver is not for it."""

    def configure(self) -> None:
        """Apply settings. Called after every connection, once the identity is confirmed."""


class FileDriver(Driver[Settings]):
    """An instrument whose address is a file or a folder."""

    @classmethod
    def make_port(cls, address: str, line: Line) -> Port:
        return FilePort(address)

    @property
    def path(self) -> Path:
        return cast(FilePort, self.link.port).path
