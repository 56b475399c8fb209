"""The tables that a config file may hold.

The docstring under each field is its help text: errors, the app's settings and docs/config.md show it.
"""

import datetime as dt
import unicodedata
import zoneinfo
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, PrivateAttr, field_validator, model_validator

from .analysis import AnalysisSettings
from .bench import BenchSettings
from .errors import InputError, suggest
from .section import Section
from .simulation import SimulationSettings


def _printable(name: str) -> str:
    if not name.strip() or any(unicodedata.category(letter) == "Cc" for letter in name):
        raise ValueError(f"{name!r} can't be a name. Use at least one visible character, on one line.")
    return name


Name = Annotated[str, AfterValidator(_printable)]

# A datasheet value outside these was most likely given in another unit.
_MIN_EFFICIENCY, _MAX_EFFICIENCY = 0.005, 0.5
_MIN_CELL_V_OC, _MAX_CELL_V_OC = 0.15, 5


class Site(Section):
    """The [site] table: where the station is, and which way its modules face.

    Attributes
    ----------
    latitude, longitude : float
        Degrees; south and west are negative.
    altitude : float
        Above sea level [m].
    timezone : str
        An IANA name, such as "Europe/Oslo".
    tilt, azimuth : float
        Degrees from horizontal, and clockwise from north.
    pyranometer : str or None
        The instrument or imported column that gives the irradiance in that plane.
    """

    latitude: float = Field(ge=-90, le=90)
    """Degrees; south is negative."""
    longitude: float = Field(ge=-180, le=180)
    """Degrees; west is negative."""
    altitude: float = Field(default=0, ge=-500, le=9000)
    """Metres above sea level."""
    timezone: str
    """The site's zone, such as "Africa/Johannesburg" or "UTC"."""
    tilt: float = Field(ge=0, le=90)
    """Degrees from horizontal."""
    azimuth: float = Field(ge=0, le=360)
    """Where the modules face, in degrees: 0 is north, 180 south."""
    pyranometer: str | None = None
    """The instrument or imported column that gives plane irradiance. By default the first; others fill its gaps."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'{name!r} is no time zone. Use a name such as "Europe/Oslo" or "UTC".') from None
        return name

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        """The site's time zone."""
        return zoneinfo.ZoneInfo(self.timezone)


class ModuleType(Section):
    """An entry of [module_types]: a datasheet.

    Attributes
    ----------
    technology : str
        Modules are compared within one technology, such as "poly-Si".
    v_oc, v_mp : float
        Voltage at open circuit and at maximum power, at STC [V].
    i_sc, i_mp : float
        Current at short circuit and at maximum power, at STC [A].
    area : float
        What efficiency refers to [m²].
    gamma_pdc, beta_voc : float
        Temperature coefficients of power and of open-circuit voltage [1/K].
    cells_in_series : int or None
        If known.
    noct : float
        Nominal operating cell temperature [°C].
    bifaciality : float
        The rear side's efficiency over the front's.
    """

    technology: Name
    """Such as "poly-Si" or "CdTe". Modules are compared within one technology."""
    v_oc: float = Field(gt=0)
    """Open-circuit voltage at STC, in V."""
    i_sc: float = Field(gt=0)
    """Short-circuit current at STC, in A."""
    v_mp: float = Field(gt=0)
    """Voltage at maximum power at STC, in V."""
    i_mp: float = Field(gt=0)
    """Current at maximum power at STC, in A."""
    area: float = Field(gt=0, le=100)
    """The area that efficiency refers to, in m²."""
    gamma_pdc: float = Field(ge=-0.01, le=0)
    """Temperature coefficient of power as a fraction per K: -0.40 %/K is -0.004."""
    beta_voc: float = Field(default=-0.003, ge=-0.01, lt=0)
    """Temperature coefficient of open-circuit voltage as a fraction per K."""
    cells_in_series: int | None = Field(default=None, ge=1)
    """Cells in series, if known."""
    noct: float = Field(default=45, ge=20, le=80)
    """Nominal operating cell temperature, in °C."""
    bifaciality: float = Field(default=0, ge=0, le=1)
    """The rear side's efficiency over the front's. Above 0, the rear irradiance counts as light too."""

    @model_validator(mode="after")
    def _plausible_datasheet(self) -> Self:
        if self.v_mp >= self.v_oc or self.i_mp >= self.i_sc:
            raise ValueError("v_mp must be below v_oc, and i_mp below i_sc. Check them against the datasheet.")
        efficiency = self.p_stc / 1000 / self.area
        if not _MIN_EFFICIENCY < efficiency < _MAX_EFFICIENCY:
            raise ValueError(f"an area of {self.area:g} m² gives an efficiency of {efficiency:.1%}. Give it in m².")
        cells = self.cells_in_series
        if cells and not _MIN_CELL_V_OC < self.v_oc / cells < _MAX_CELL_V_OC:
            raise ValueError(f"{cells} cells in series would give {self.v_oc / cells:.2g} V each. Check the count.")
        return self

    @property
    def p_stc(self) -> float:
        """Maximum power at STC [W]."""
        return self.v_mp * self.i_mp


class Tracker(Section):
    """The single-axis tracker of a group. Its angles are in degrees, and mean what they do in pvlib."""

    axis_azimuth: float = Field(default=180, ge=0, le=360)
    """The direction of the axis, in degrees: 180 for one that runs north to south."""
    axis_tilt: float = Field(default=0, ge=0, le=90)
    """Degrees from horizontal."""
    max_angle: float = Field(default=60, gt=0, le=90)
    """The largest rotation to each side, in degrees."""
    gcr: float | None = Field(default=None, gt=0, lt=1)
    """The ground coverage ratio, if the tracker backtracks: a row's width over the distance between rows."""


class Group(Section):
    """An entry of [groups]: modules that are treated and mounted alike.

    Attributes
    ----------
    cleaning : {"never", "wet", "dry"}
        How they are regularly cleaned.
    coated : bool
        Whether their glass has an anti-soiling coat.
    tilt, azimuth : float or None
        Their own fixed plane [degrees], if it is not the site's.
    tracker : Tracker or None
        What carries them, if they are not fixed.
    pyranometer, rear_pyranometer : str or None
        The instruments or imported columns that give the irradiance on their front and their rear.
    """

    cleaning: Literal["never", "wet", "dry"]
    """How the group is regularly cleaned: "never", "wet" or "dry"."""
    coated: bool = False
    """Whether its glass has an anti-soiling coat."""
    tilt: float | None = Field(default=None, ge=0, le=90)
    """Degrees from horizontal. By default the site's."""
    azimuth: float | None = Field(default=None, ge=0, le=360)
    """Where its modules face, in degrees. By default the site's."""
    tracker: Tracker | None = None
    """The single-axis tracker that carries it, as { max_angle = 55 }."""
    pyranometer: str | None = None
    """The instrument or imported column that gives the irradiance in this group's own plane."""
    rear_pyranometer: str | None = None
    """The instrument or column that gives the irradiance on its modules' rear. By default the first with poa_rear."""

    @model_validator(mode="after")
    def _fixed_or_tracking(self) -> Self:
        if self.tracker and (self.tilt is not None or self.azimuth is not None):
            raise ValueError("a group on a tracker has no fixed tilt or azimuth. Leave them out, or the tracker.")
        return self


class Module(Section):
    """An entry of [modules]: one module's type and group, and the instruments that it is wired to."""

    type: str
    """A name from [module_types]."""
    group: str
    """A name from [groups]."""
    load: str | None = None
    """The instrument that sweeps it. Without one, the module is not measured."""
    channel: int = Field(default=1, ge=1)
    """Its input on that load."""
    thermometer: str | None = None
    """The instrument that reads its back temperature. This may be its load."""
    thermometer_channel: int | str | None = None
    """The input or quantity on that instrument. By default the load's channel, or else 1."""

    @property
    def temperature_input(self) -> int | str:
        """The input or quantity of its thermometer that it is on, with the default filled in."""
        if self.thermometer_channel is not None:
            return self.thermometer_channel
        return self.channel if self.thermometer == self.load else 1


class Instrument(Section):
    """An entry of [instruments]. Its other keys belong to the driver, which validates them."""

    model_config = ConfigDict(extra="allow")

    driver: str
    """The driver's short name, such as "smp10"."""
    address: Name
    """Such as "COM3", "/dev/ttyUSB0" or a VISA resource. Instruments with one address share a bus."""


class Calibration(Section):
    """An entry of [[calibrations]]: a linear correction of one instrument's readings from a day on."""

    instrument: str
    """A name from [instruments]."""
    quantity: str
    """What it corrects, such as "poa_global", "temp_module", "voltage" or "current"."""
    date: dt.date
    """The day from which it holds, as 2026-05-04."""
    gain: float = Field(default=1, gt=0)
    """The true value is gain × reading + offset."""
    offset: float = 0
    """In the quantity's unit."""
    channel: int | str | None = None
    """One input of the instrument. By default all of them."""
    due: dt.date | None = None
    """When the next calibration is due."""


class Schedule(Section):
    """The [schedule] table: how often a station sweeps and samples [s], and where a sweep's points go."""

    sweep_interval_s: int = Field(default=600, ge=1, le=86400)
    """Seconds between the sweeps of each module."""
    sample_interval_s: int = Field(default=5, ge=1, le=3600)
    """Seconds between irradiance and weather samples."""
    aggregate_interval_s: int = Field(default=60, ge=1, le=3600)
    """Seconds of samples that make one stored row."""
    sweep: Literal["adaptive", "even", "duty"] = "adaptive"
    """Where the points go: "adaptive" (about the last knee), "even" (in voltage) or "duty" (even duty steps)."""
    points: int = Field(default=20, ge=10, le=1000)
    """I-V pairs in a sweep."""
    night_sweeps: bool = True
    """Whether to sweep while the sun is below the horizon."""

    @model_validator(mode="after")
    def _whole_samples(self) -> Self:
        if self.aggregate_interval_s % self.sample_interval_s:
            raise ValueError("aggregate_interval_s must be a multiple of sample_interval_s, such as 60 and 5.")
        return self


class Config(Section):
    """A whole station or bench. Make one with `load_config` or `parse_config`.

    Its attributes are the file's tables and keys, in the file's units. They can't be changed in place.

    Parameters
    ----------
    name : str
        What to call the station.
    site : Site
        Position [degrees], time zone, and the modules' plane [degrees].
    simulated : bool, default False
        Whether the addresses lead to simulators.
    module_types : dict of str to ModuleType, optional
        Datasheets, in V, A, m² and 1/K.
    groups : dict of str to Group, optional
        How modules are cleaned, coated and mounted.
    modules : dict of str to Module, optional
        Each module's type, group and wiring.
    instruments : dict of str to Instrument, optional
        Each instrument's driver, address and settings.
    calibrations : list of Calibration, optional
        Dated gains and offsets.
    schedule : Schedule, optional
        The intervals of sweeps and samples [s].
    bench : BenchSettings, optional
        The scans and weighings of an optical bench.
    analysis : AnalysisSettings, optional
        The method and thresholds by which a campaign is analysed.
    simulation : SimulationSettings, optional
        The world behind simulated instruments.

    Examples
    --------
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("kalkbult"))
    >>> config.site.timezone
    'Africa/Johannesburg'
    """

    name: Name
    """What to call the station."""
    site: Site
    """A [site] table with latitude, longitude, timezone, tilt and azimuth."""
    simulated: bool = False
    """Whether the addresses lead to simulators. `sundust simulate` sets it in the configs that it writes."""
    module_types: dict[Name, ModuleType] = {}
    groups: dict[Name, Group] = {}
    modules: dict[Name, Module] = {}
    instruments: dict[Name, Instrument] = {}
    calibrations: list[Calibration] = []
    schedule: Schedule = Field(default_factory=Schedule)
    bench: BenchSettings = Field(default_factory=BenchSettings)
    analysis: AnalysisSettings = Field(default_factory=AnalysisSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)

    _text: str = PrivateAttr(default="")

    @property
    def text(self) -> str:
        """The TOML that it was read from, comments included. One that was made or changed in Python is written out."""
        if self._text:
            return self._text
        import tomlkit

        return tomlkit.dumps(self.model_dump(mode="json", exclude_defaults=True, exclude_none=True))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        if update:  # a campaign records the text, which would now tell of other settings
            copy._text = ""
        return copy

    def type_of(self, module: str) -> ModuleType:
        """Look up a module's datasheet.

        Parameters
        ----------
        module : str
            A name from [modules].

        Returns
        -------
        ModuleType

        Raises
        ------
        InputError
            If there is no such module.
        """
        return self.module_types[self._module(module).type]

    def group_of(self, module: str) -> Group:
        """Look up a module's group.

        Parameters
        ----------
        module : str
            A name from [modules].

        Returns
        -------
        Group

        Raises
        ------
        InputError
            If there is no such module.
        """
        return self.groups[self._module(module).group]

    def _module(self, name: str) -> Module:
        if name not in self.modules:
            raise InputError(f"There is no module '{name}'. {suggest(str(name), self.modules)}")
        return self.modules[name]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = [
            f"{key}: '{name}' is not defined. {suggest(name, defined)}"
            for key, name, defined in self._references()
            if name is not None and name not in defined
        ]
        module_on_input: dict[tuple[str, int], str] = {}
        for name, module in self.modules.items():
            if not module.load:
                continue
            other = module_on_input.setdefault((module.load, module.channel), name)
            if other != name:
                problems.append(
                    f"modules.{name}.channel: '{other}' is already on channel {module.channel} of '{module.load}'. "
                    "Give each module its own load or channel."
                )
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def _references(self) -> Iterator[tuple[str, str | None, Mapping[str, object]]]:
        """Each key whose value must name an entry of another table: the key, that name, and the table."""
        if self.instruments:  # without any, it names an imported column
            yield "site.pyranometer", self.site.pyranometer, self.instruments
        for name, module in self.modules.items():
            yield f"modules.{name}.type", module.type, self.module_types
            yield f"modules.{name}.group", module.group, self.groups
            yield f"modules.{name}.load", module.load, self.instruments
            yield f"modules.{name}.thermometer", module.thermometer, self.instruments
        for number, calibration in enumerate(self.calibrations, 1):
            yield f"calibrations.#{number}.instrument", calibration.instrument, self.instruments
        for name in self.simulation.module_types:
            yield "simulation.module_types", name, self.module_types
