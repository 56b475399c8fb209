"""The record that describes a bench procedure to the command line, the app and the code that runs it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...config.schema import Config
from ...instruments.bench_roles import SpectrumInbox
from ...instruments.wiring import wire
from .options import Option, OptionValues
from .session import Session

_ROLE_NAMES: dict[type, str] = {SpectrumInbox: "spectroradiometer folder"}  # any other goes by its class's name


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """One guided measurement. Each module of the package `procedures` holds one, as `PROCEDURE`.

    Attributes
    ----------
    name : str
        Its command, `sundust bench NAME`, and its name in the store.
    title : str
        Its name in the app.
    summary : str
        One sentence for the command's help.
    run : callable
        Takes the session, the samples' names and the options' values, and guides the operator to the end. It is
        called again when a measurement is resumed, so it must skip what `Session.rows` holds already.
    steps : mapping
        The step of the app's outline that each `Session.stage` belongs to, in order.
    stores : sequence of str
        The kinds of row that it stores: WEIGHINGS, SCAN_POINTS or SPECTRA. The app shows these as they come.
    needs : sequence of type
        The instrument roles that it can't do without. A balance is none, as masses can be typed.
    options : sequence of Option
        What the operator chooses beforehand.
    several_samples : bool
        Whether one measurement may take more than one sample.
    needs_area : bool
        Whether each sample must have an area, as a dust density needs.
    wipes : bool
        Whether it leaves the samples clean, so that their next exposure starts when it ends.
    position : int
        Its place in lists, lowest first.
    """

    name: str
    title: str
    summary: str
    run: Callable[[Session, list[str], OptionValues], None]
    steps: Mapping[str, str]
    stores: Sequence[str]
    needs: Sequence[type] = ()
    options: Sequence[Option] = ()
    several_samples: bool = False
    needs_area: bool = False
    wipes: bool = False
    position: int = 100

    @property
    def outline(self) -> list[str]:
        """The steps in order, each once."""
        return list(dict.fromkeys(self.steps.values()))

    def lacking_instruments(self, config: Config) -> list[str]:
        """In words, the instruments that it needs and the config lacks."""
        drivers = [wired.driver_type for wired in wire(config).values()]
        lacking = [role for role in self.needs if not any(issubclass(driver, role) for driver in drivers)]
        return [_ROLE_NAMES.get(role, role.__name__.lower()) for role in lacking]
