"""Which files make up one optical measurement, and how to treat them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...acquisition.readers import ReadOptions, read_table
from ...config.errors import InputError, Setting
from .optical_sources import Source

_SETTINGS_OF_SOME_KINDS = (
    "clean",
    "calibration",
    "centre_mount",
    "ellipsometer",
    "dark",
    "reference",
    "field",
    "predict",
    "delta_tau",
    "quantity",
    "sample",
    "clean_sample",
)
_QUANTITIES = ("transmittance", "reflectance", "absorbance")


@dataclass(frozen=True, kw_only=True)
class OpticsRequest:
    """The files of one measurement, and the settings for them.

    Attributes
    ----------
    files : sequence of Path
        The sample's spectra, or tables of weekly results.
    clean : sequence of Path
        The same measurement of clean glass.
    quantity : {"transmittance", "reflectance", "absorbance"}, optional
        What the scans hold, where their files don't say.
    sample, clean_sample : sequence of str
        In files of several scans, the names of the sample's and of the clean glass's. * and ? are wild cards.
    calibration : sequence of Path
        The sphere's calibration, if the scans are raw.
    centre_mount : bool
        Whether the scans are τ + ρ.
    ellipsometer : sequence of Path
        Specular ρ, to take from τ + ρ.
    delta_tau : Path, optional
        The front port's Δτ, to add to the clean τ from those two.
    dark, reference : sequence of Path
        A fibre spectrometer's dark spectrum, and its spectrum of the lamp alone.
    overlap : pair of float
        Where two spectrometers are joined [nm].
    field : bool
        Whether the files are a sequence of sky, dirty glass, clean glass and sky.
    theory : sequence of float
        Angles at which to compute 2 mm of BK7, in place of any file [°].
    step : float
        Where a scan's filter changes, or 0 for nowhere [nm].
    band : pair of float, optional
        The range to weight over [nm].
    eqe : str
        The cell's quantum efficiency: a technology, or a file.
    efficiency : float
        The cell's efficiency [fraction].
    predict : sequence of float
        For weekly results: densities at which to predict Δτ [mg/m²].
    bare : str
        For weekly results: the coating to compare the others with.
    method : str
        "default", or as published: "ogaard" for a field sequence, else "pedersen".
    """

    files: Sequence[Path] = ()
    clean: Sequence[Path] = ()
    quantity: str | None = None
    sample: Sequence[str] = ()
    clean_sample: Sequence[str] = ()
    calibration: Sequence[Path] = ()
    centre_mount: bool = False
    ellipsometer: Sequence[Path] = ()
    delta_tau: Path | None = None
    dark: Sequence[Path] = ()
    reference: Sequence[Path] = ()
    overlap: tuple[float, float] = (900, 1000)
    field: bool = False
    theory: Sequence[float] = ()
    step: float = 550
    band: tuple[float, float] | None = None
    eqe: str = "c-Si"
    efficiency: float = 0.169
    predict: Sequence[float] = ()
    bare: str = "bare"
    method: str = "default"

    def __post_init__(self) -> None:
        if not 0.01 <= self.efficiency <= 1:
            raise InputError("the cell's efficiency is from 1 to 100 %.")
        if self.quantity not in (None, *_QUANTITIES):
            raise InputError(f"{Setting('quantity')} is one of {', '.join(_QUANTITIES)}, not '{self.quantity}'.")

    def allow(self, kind: str, *names: str) -> None:
        """Refuse a setting that this `kind` of data would ignore, so that nobody believes it was used.

        `names` are those that it does use.
        """
        for name in _SETTINGS_OF_SOME_KINDS:
            if getattr(self, name) and name not in names:
                raise InputError(f"{Setting(name)} has no use with {kind} data. Leave it out, or check the files.")

    def changed_settings(self) -> list[str]:
        """The names of the settings that differ from their defaults. An empty list counts as none given."""
        defaults = vars(OpticsRequest())
        return [name for name, value in vars(self).items() if (value or None) != (defaults[name] or None)]


@dataclass
class SourceReader:
    """Reads files, and keeps them all for their notes. `roles` are the user's choice for the first file's columns."""

    options: ReadOptions
    roles: Mapping[str, str]
    sources: list[Source] = field(default_factory=list)

    def read(self, paths: Sequence[Path]) -> list[Source]:
        already_read = len(self.sources)
        for path in paths:
            table = read_table(path, options=self.options)
            if not self.roles:
                source = Source(str(path), table, self.options)
            elif not self.sources or list(table.frame) == list(self.sources[0].table.frame):
                source = Source(str(path), table, self.options, self._column("signal") or self._column("sample"))
            else:  # what was chosen for one file's columns says nothing of a file with others
                source = Source(str(path), table, ReadOptions())
            self.sources.append(source)
        return self.sources[already_read:]

    def chosen(self, role: str, sources: Sequence[Source]) -> list[Source]:
        """The column that has this role, in each source that has it."""
        name = self._column(role)
        return [source._replace(column=name) for source in sources if name and name in source.table.frame]

    def _column(self, role: str) -> str | None:
        return next((name for name, chosen_role in self.roles.items() if chosen_role == role), None)
