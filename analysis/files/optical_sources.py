"""From the files of one measurement, as the readers give them, to its spectra."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.readers.bench_tables import column_called
from ...acquisition.readers.files import errors_naming_file
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.scans import counts_in, glass_scan_in, scan_in, scan_names
from ...acquisition.readers.spectra import spectra_in
from ...acquisition.readers.table import FileTable
from ...config.errors import InputError, Setting
from ..optics.ellipsometer import ellipsometer_reflectance
from ..optics.fibre import fibre_transmittance, join_spectra
from ..optics.spectrum import COLUMNS, tidy
from ..optics.sphere import LAMP_DRIFT_U, absorptance, delta_transmittance, difference, sphere_ratio

_FIELD_STEPS = 4
_MOST_SPECTROMETERS = 2


class Source(NamedTuple):
    """A file that has been read, and perhaps the one column of it that is meant."""

    name: str
    table: FileTable
    options: ReadOptions
    column: str | None = None

    def scan(self, *, share: bool) -> pd.DataFrame:
        """As a spectrum. With `share` its values are fractions, such as τ, and else raw signals."""
        with errors_naming_file(self.name):
            return tidy(scan_in(self.table, self.options, share=share, name=self.column))

    def glass_scan(self, quantity: str | None) -> tuple[str, pd.DataFrame]:
        """Whether it is a "transmittance" or a "reflectance", and that as a spectrum. `quantity` is the user's word."""
        with errors_naming_file(self.name):
            share, scan = glass_scan_in(self.table, self.options, self.column, quantity)
            return share, tidy(scan)

    def scan_names(self) -> list[str]:
        """The columns that may be a sample's values."""
        with errors_naming_file(self.name):
            return scan_names(self.table, self.options)

    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        """A spectrometer's wavelengths and signal."""
        with errors_naming_file(self.name):
            return counts_in(self.table, self.options, self.column)

    def part(self, *names: str) -> list["Source"]:
        """The column of one of these names as a source of its own, if there is one."""
        column = column_called(self.table, *names)
        return [self._replace(column=column)] if column else []


def finished_scans(scans: Sequence[Source], quantity: str | None) -> tuple[set[str], pd.DataFrame]:
    """The shares that the scans are, and their spectrum. Several are more angles and polarisations, or repeats."""
    shares, spectra = zip(*(source.glass_scan(quantity) for source in scans), strict=True)
    first_in_file: dict[str, pd.DataFrame] = {}
    aligned = [
        _on_wavelengths_of(first_in_file.setdefault(source.name, spectrum), spectrum)
        for source, spectrum in zip(scans, spectra, strict=True)
    ]
    ratio = tidy(pd.concat(aligned))
    # A finished ratio does not show how far the lamp drifted after its calibration.
    drift = (LAMP_DRIFT_U * ratio["value"].abs() - ratio["common_u"]).clip(lower=0)
    return set(shares), ratio.assign(u=np.hypot(ratio["u"], drift), common_u=np.hypot(ratio["common_u"], drift))


def _on_wavelengths_of(first: pd.DataFrame, repeat: pd.DataFrame) -> pd.DataFrame:
    """Where the two overlap. A Cary writes the wavelengths that it reached, and only equal ones are averaged."""
    grid, own = first["wavelength"], repeat["wavelength"]
    are_single_series = grid.is_unique and own.is_unique and own.is_monotonic_increasing
    if not are_single_series or np.array_equal(grid, own):
        return repeat
    shared = first[grid.between(own.min(), own.max())]
    moved = {name: np.interp(shared["wavelength"], own, repeat[name]) for name in ("value", "u", "common_u")}
    return pd.concat([shared.assign(**moved), repeat[~own.between(grid.min(), grid.max())]])


def sphere(scans: Sequence[Source], calibrations: Sequence[Source]) -> pd.DataFrame:
    """Raw scans over their calibration. Several files are more angles and polarisations, or repeats."""
    signal = pd.concat([source.scan(share=False) for source in scans])
    lamp = pd.concat([source.scan(share=False) for source in calibrations])
    return sphere_ratio(signal, lamp)


def ellipsometer(sources: Sequence[Source]) -> pd.DataFrame:
    with errors_naming_file(", ".join(source.name for source in sources)):
        spectra = [spectrum for source in sources for spectrum in spectra_in(source.table, source.options)]
        return ellipsometer_reflectance(spectra)


def fibre(
    samples: Sequence[Source], darks: Sequence[Source], references: Sequence[Source], overlap: tuple[float, float]
) -> pd.DataFrame:
    """Files belong to one spectrometer if they have the same wavelengths. A file may hold all three spectra."""
    roles = {
        "dark": darks or [part for source in samples for part in source.part("dark")],
        "reference": references or [part for source in samples for part in source.part("reference")],
        "sample": samples,
    }
    # A spectrometer is known by the bytes of its wavelengths.
    spectrometers: dict[bytes, dict[str, list[np.ndarray]]] = {}
    integration_s: dict[bytes, float] = {}
    for role, sources in roles.items():
        for source in sources:
            wavelength, signal = source.counts()
            grid = wavelength.tobytes()
            spectrometers.setdefault(grid, {}).setdefault(role, []).append(signal)
            seconds = source.table.metadata.get("integration_s")
            if not seconds:
                continue
            first_seconds = integration_s.setdefault(grid, seconds)
            if seconds != first_seconds:
                raise InputError(
                    f"{source.name}: its integration time is {seconds:g} s, and another file's {first_seconds:g} s. "
                    "Take dark, reference and sample with the same."
                )
    is_complete = all(signals.keys() == roles.keys() for signals in spectrometers.values())
    if len(spectrometers) > _MOST_SPECTROMETERS or not is_complete:
        raise InputError(
            f"give a {Setting('dark')}, a {Setting('reference')} and a sample with the same wavelengths "
            "for each spectrometer."
        )
    spectra = [
        fibre_transmittance(np.frombuffer(grid), signals["dark"], signals["reference"], signals["sample"])
        for grid, signals in spectrometers.items()
    ]
    return spectra[0] if len(spectra) == 1 else join_spectra(*spectra, overlap=overlap)[COLUMNS]


def field_steps(sources: Sequence[Source]) -> tuple[np.ndarray, np.ndarray]:
    """The wavelengths, and the spectra by step, repeat and pixel."""
    if not sources or len(sources) % _FIELD_STEPS:
        raise InputError(
            f"the field sequence is sky, dirty, clean, sky, with as many files of each, but there are {len(sources)}. "
            "Give 4, 8 or 12 in that order."
        )
    grids, signals = zip(*(source.counts() for source in sources), strict=True)
    for source, grid in zip(sources, grids, strict=True):
        if not np.array_equal(grid, grids[0]):
            raise InputError(f"{source.name}: its wavelengths differ from the first file's. Use one instrument.")
    return grids[0], np.reshape(signals, (_FIELD_STEPS, len(sources) // _FIELD_STEPS, -1))


def quantities(
    scans: Sequence[pd.DataFrame], *, centre_mount: bool, specular: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    """All that follows from a sample's scan, and the clean glass's if there is one."""
    sample = scans[0][COLUMNS]
    clean = scans[1][COLUMNS] if len(scans) > 1 else None
    if not centre_mount:
        if clean is None:
            return {"tau": sample}
        return {"tau_clean": clean, "tau_soiled": sample, "delta_tau": delta_transmittance(sample, clean, step_nm=None)}
    spectra = {"tau_plus_rho": sample, "alpha": absorptance(sample)}
    if clean is not None:
        spectra["delta_alpha"] = difference(spectra["alpha"], absorptance(clean))
    if specular is not None:
        spectra["rho"] = specular
        spectra["tau_clean"] = difference(sample if clean is None else clean, specular)
    return spectra


def reflectances(scans: Sequence[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A sample's ρ, and its difference from the clean glass's if there is one."""
    spectra = {"rho": scans[0][COLUMNS]}
    if len(scans) > 1:
        spectra["delta_rho"] = difference(spectra["rho"], scans[1][COLUMNS])
    return spectra
