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
    """The keys of an [instruments] entry. A driver's subclass adds its own and changes the defaults.

    Parameters
    ----------
    address : str
        Where the instrument is, such as "COM3", "socket://host:4001" or a VISA resource.
    timeout_s : float, default 1
        How long to wait for a reply [s].
    baud : int, default 9600
        Speed of a serial line [bit/s].
    framing : str, default "8N1"
        Data bits, parity and stop bits of a serial line.
    serial_number : str, optional
        If given, any other unit is refused.
    """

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
    """The settings of an instrument whose commands and replies are lines of text.

    Parameters
    ----------
    address, timeout_s, baud, framing, serial_number
        As in `DriverSettings`.
    terminator : str, default line feed
        What ends a line: a line feed, a carriage return, or both.
    """

    terminator: Terminator = "\n"
    """What ends a line."""


def serial_terminator(terminator: str) -> Any:
    """A settings validator that makes the default `terminator` on RS-232, and a line feed on any other link."""

    def with_default(given: dict[str, Any]) -> dict[str, Any]:
        default = terminator if is_serial(str(given.get("address"))) else "\n"
        return {"terminator": default} | given

    return model_validator(mode="before")(with_default)


class LoadSettings(TextSettings):
    """The settings of an electronic load or an I-V tracer, with its ratings.

    Parameters
    ----------
    address, timeout_s, baud, framing, serial_number, terminator
        As in `TextSettings`.
    max_voltage : float, default 150
        The most that the load may see [V].
    max_current : float, default 30
        The most that it may draw [A].
    max_power : float, default 200
        The most that it may take [W].
    """

    max_voltage: float = Field(default=150, gt=0)
    """The most that the load may see, in V."""
    max_current: float = Field(default=30, gt=0)
    """The most that it may draw, in A."""
    max_power: float = Field(default=200, gt=0)
    """The most that it may take, in W."""

    def enforce(self, voltage: float, current: float) -> None:
        """Check that the load may work at an operating point. Call it before sending a set point.

        Parameters
        ----------
        voltage : float
            The expected voltage [V].
        current : float
            The expected current [A].

        Raises
        ------
        Refused
            If the voltage, the current or their product is above its limit, or is NaN.
        """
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
    """The base of every driver. A subclass is one instrument model, and adds the methods of its roles.

    Parameters
    ----------
    link : Link
        The connection, which Sundust opens, closes and reopens.
    settings : DriverSettings
        The instrument's entry in the config, as an instance of `settings_type`.

    Attributes
    ----------
    settings_type : type
        The subclass of `DriverSettings` that validates the entry.
    channels : int or None
        How many inputs it has, or None for any number.

    Notes
    -----
    Making a driver does no I/O; only its methods do.

    Examples
    --------
    >>> from sundust.instruments import Identity, Reading, TextLink, TextSettings, parse_number
    >>> class Pyranometer(Driver):
    ...     settings_type = TextSettings
    ...
    ...     def __init__(self, link, settings):
    ...         super().__init__(link, settings)
    ...         self.text = TextLink(link, settings.terminator)
    ...
    ...     def identify(self):
    ...         return Identity("Example", self.text.query("WHO", str))
    ...
    ...     def quantities(self):
    ...         return {"poa_global": "W/m2"}
    ...
    ...     def read(self):
    ...         return {"poa_global": Reading(self.text.query("G?", parse_number))}
    """

    settings_type: ClassVar[type[DriverSettings]] = DriverSettings
    channels: int | None = 1

    def __init__(self, link: Link, settings: Settings) -> None:
        self.link = link
        self.settings = settings

    @classmethod
    def make_port(cls, address: str, line: Line) -> Port:
        """Make the unopened port for an instrument. A driver that needs no byte stream overrides this.

        Parameters
        ----------
        address : str
            As in the config.
        line : Line
            The baud rate, framing and terminator.

        Returns
        -------
        Port
        """
        return make_port(address, line)

    @abc.abstractmethod
    def identify(self) -> Identity:
        """Ask the instrument who it is. Called after every connection.

        Returns
        -------
        Identity

        Raises
        ------
        WrongDevice
            If this driver is not for the instrument that answers.
        """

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
