"""Which files make up one optical measurement, and how to treat them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...acquisition.readers import ReadOptions, read_table
from ...config.errors import InputError
from .optical_sources import Source

_OF_SOME_KINDS = ("clean", "calibration", "centre_mount", "ellipsometer", "dark", "reference", "field", "predict")


@dataclass(frozen=True, kw_only=True)
class OpticsRequest:
    """Named as the flags of `sundust optics`."""

    files: Sequence[Path] = ()
    clean: Sequence[Path] = ()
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
    """A technology, or a file."""
    efficiency: float = 0.169
    predict: Sequence[float] = ()
    bare: str = "bare"
    method: str = "default"

    def __post_init__(self) -> None:
        if not 0.01 <= self.efficiency <= 1:
            raise InputError("the cell's efficiency is from 1 to 100 %.")

    def allow(self, kind: str, *names: str) -> None:
        """What the kind of data would ignore is refused, so that nobody believes it was used."""
        if unused := [name for name in (*_OF_SOME_KINDS, "delta_tau") if getattr(self, name) and name not in names]:
            flag = unused[0].replace("_", "-")
            raise InputError(f"--{flag} has no use with {kind} data. Leave it out, or check the files.")


@dataclass
class Reader:
    """Keeps all that it has read, for their notes. `roles` are the user's choice for the first file's columns."""

    options: ReadOptions
    roles: Mapping[str, str]
    sources: list[Source] = field(default_factory=list)

    def read(self, paths: Sequence[Path]) -> list[Source]:
        for path in paths:
            table, options, column = read_table(path, options=self.options), self.options, None
            if self.roles:
                # What was chosen for one file's columns says nothing of a file with others.
                alike = not self.sources or list(table.frame) == list(self.sources[0].table.frame)
                options, column = (options, self._column("signal", "sample")) if alike else (ReadOptions(), None)
            self.sources.append(Source(str(path), table, options, column))
        return self.sources[len(self.sources) - len(paths) :]

    def chosen(self, role: str, sources: Sequence[Source]) -> list[Source]:
        """The column that has this role, in each source that has it."""
        name = self._column(role)
        return [one._replace(column=name) for one in sources if name and name in one.table.frame]

    def _column(self, *roles: str) -> str | None:
        return next((name for role in roles for name, own in self.roles.items() if own == role), None)
