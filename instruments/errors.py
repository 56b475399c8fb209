"""How talking to an instrument can fail."""

from ..config.errors import SundustError


class InstrumentError(SundustError):
    """An instrument gave no usable answer.

    It is the base of every error that a driver raises. A run records it as a fault and goes on.
    """


class NoPort(InstrumentError):
    """The port can't be opened, or it went away."""


class NoReply(InstrumentError):
    """Nothing came back in time."""


class BadReply(InstrumentError):
    """What came back does not parse, or does not answer the request.

    Raise it from the `parse` function of a query. The link then asks again, and a run reconnects if that keeps failing.
    """


class WrongDevice(InstrumentError):
    """Something answered, but it is not the configured instrument.

    Raise it from `Driver.identify`. A run records a fault, and tries again later.
    """


class Refused(InstrumentError):
    """The instrument understood the request and reported that it can't do it.

    The link does not ask again. A run records a fault, and stays connected.
    """


class OverLimit(Refused):
    """A load was about to exceed, or did exceed, a limit in its config."""
