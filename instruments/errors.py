"""How talking to an instrument can fail."""

from ..config.errors import SundustError


class InstrumentError(SundustError):
    """An instrument gave no usable answer."""


class NoPort(InstrumentError):
    """The port can't be opened, or it went away."""


class NoReply(InstrumentError):
    """Nothing came back in time."""


class BadReply(InstrumentError):
    """What came back does not parse, or does not answer the request."""


class WrongDevice(InstrumentError):
    """Something answered, but it is not the configured instrument."""


class Refused(InstrumentError):
    """The instrument understood the request and reported that it can't do it. Asking again won't help."""


class OverLimit(Refused):
    """A load was about to exceed, or did exceed, a limit in its config."""
