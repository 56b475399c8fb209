"""From the files of one measurement, as the readers give them, to its spectra."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.readers.bench_tables import column_called
from ...acquisition.readers.files import errors_naming_file
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.scans import counts_in, scan_in
from ...acquisition.readers.spectra import spectra_in
from ...acquisition.readers.table import FileTable
from ...config.errors import InputError
from ..optics.ellipsometer import ellipsometer_reflectance
from ..optics.fibre import fibre_transmittance, join_spectra
from ..optics.spectrum import COLUMNS, tidy
from ..optics.sphere import LAMP_DRIFT_U, absorptance, delta_transmittance, difference, sphere_ratio


class Source(NamedTuple):
    name: str
    table: FileTable
    options: ReadOptions
    column: str | None = None

    def scan(self, *, share: bool) -> pd.DataFrame:
        with errors_naming_file(self.name):
            return tidy(scan_in(self.table, self.options, share=share, name=self.column))

    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        with errors_naming_file(self.name):
            return counts_in(self.table, self.options, self.column)

    def part(self, *names: str) -> list["Source"]:
        """The column of one of these names as a source of its own, if there is one."""
        return [self._replace(column=found)] if (found := column_called(self.table, *names)) else []


def sphere(scans: Sequence[Source], calibrations: Sequence[Source]) -> pd.DataFrame:
    """Several files are more angles and polarisations, or repeats."""
    if not calibrations:
        ratio = tidy(pd.concat([one.scan(share=True) for one in scans]))
        # A finished ratio does not show how far the lamp drifted after its calibration.
        drift = (LAMP_DRIFT_U * ratio["value"].abs() - ratio["common_u"]).clip(lower=0)
        return ratio.assign(u=np.hypot(ratio["u"], drift), common_u=np.hypot(ratio["common_u"], drift))
    signal, lamp = (pd.concat([one.scan(share=False) for one in files]) for files in (scans, calibrations))
    return sphere_ratio(signal, lamp)


def ellipsometer(sources: Sequence[Source]) -> pd.DataFrame:
    with errors_naming_file(", ".join(one.name for one in sources)):
        return ellipsometer_reflectance([found for one in sources for found in spectra_in(one.table, one.options)])


def fibre(
    samples: Sequence[Source], darks: Sequence[Source], references: Sequence[Source], overlap: tuple[float, float]
) -> pd.DataFrame:
    """Files belong to one spectrometer if they have the same wavelengths. A file may hold all three spectra."""
    darks = darks or [part for one in samples for part in one.part("dark")]
    references = references or [part for one in samples for part in one.part("reference")]
    by_grid: dict[bytes, tuple[list[np.ndarray], ...]] = {}
    exposures: dict[bytes, float] = {}
    for role, sources in enumerate((darks, references, samples)):
        for source in sources:
            wavelength, signal = source.counts()
            by_grid.setdefault(grid := wavelength.tobytes(), ([], [], []))[role].append(signal)
            if (seconds := source.table.metadata.get("integration_s")) and exposures.setdefault(
                grid, seconds
            ) != seconds:
                raise InputError(
                    f"{source.name}: its integration time is {seconds:g} s, and another file's {exposures[grid]:g} s. "
                    "Take dark, reference and sample with the same."
                )
    if len(by_grid) > 2 or not all(all(roles) for roles in by_grid.values()):
        raise InputError("give a --dark, a --reference and a sample with the same wavelengths for each spectrometer.")
    spectra = [fibre_transmittance(np.frombuffer(grid), *roles) for grid, roles in by_grid.items()]
    return join_spectra(*spectra, overlap=overlap)[COLUMNS] if len(spectra) == 2 else spectra[0]


def field_steps(sources: Sequence[Source]) -> tuple[np.ndarray, np.ndarray]:
    """The wavelengths, and the spectra by step, repeat and pixel."""
    if not sources or len(sources) % 4:
        raise InputError(
            f"the field sequence is sky, dirty, clean, sky, with as many files of each, but there are {len(sources)}. "
            "Give 4, 8 or 12 in that order."
        )
    grids, signals = zip(*(one.counts() for one in sources), strict=True)
    for source, grid in zip(sources, grids, strict=True):
        if not np.array_equal(grid, grids[0]):
            raise InputError(f"{source.name}: its wavelengths differ from the first file's. Use one instrument.")
    return grids[0], np.reshape(signals, (4, len(sources) // 4, -1))


def quantities(
    scans: Sequence[pd.DataFrame], centre_mount: bool, specular: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    """All that follows from a sample's scan, and the clean glass's if there is one."""
    sample, *clean = (scan[COLUMNS] for scan in scans)
    if not centre_mount:
        if not clean:
            return {"tau": sample}
        delta = delta_transmittance(sample, clean[0], step_nm=None)
        return {"tau_clean": clean[0], "tau_soiled": sample, "delta_tau": delta}
    found = {"tau_plus_rho": sample, "alpha": absorptance(sample)}
    if clean:
        found["delta_alpha"] = difference(found["alpha"], absorptance(clean[0]))
    if specular is not None:
        found |= {"rho": specular, "tau_clean": difference(clean[0] if clean else sample, specular)}
    return found
