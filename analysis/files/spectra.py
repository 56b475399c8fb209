"""From the files of an optical measurement to its spectra, by the kind of instrument."""

from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from .. import optics
from . import optical_sources as from_files
from .optical_sources import Source
from .optics_request import OpticsRequest, Reader


class Measured(NamedTuple):
    kind: str
    spectra: dict[str, pd.DataFrame]
    drift: float | None = None
    warnings: tuple[str, ...] = ()


def measured(request: OpticsRequest, reader: Reader, samples: list[Source], band: tuple[float, float]) -> Measured:
    if request.theory:
        request.allow("theory")
        spectra = optics.glass_theory(list(request.theory))
        return Measured("theory", dict(zip(("tau", "rho", "alpha"), spectra, strict=True)))
    cleans = reader.read(request.clean) or reader.chosen("clean", samples)
    alone = len(samples) == 1 and not cleans and not reader.roles
    if alone and (soiled := samples[0].part("soiled", "dirty", "tau_soiled")):
        samples, cleans = soiled, samples[0].part("clean", "tau_clean")
    if request.field:
        return _field(request, samples, band)
    if samples[0].table.traits.is_ellipsometer:
        request.allow("ellipsometer", "clean")
        rho = from_files.ellipsometer(samples)
        change = {"delta_rho": optics.difference(rho, from_files.ellipsometer(cleans))} if cleans else {}
        return Measured("ellipsometer", {"rho": rho} | change)
    darks = reader.read(request.dark) or reader.chosen("dark", samples)
    lamps = reader.read(request.reference) or reader.chosen("reference", samples)
    if darks or lamps or (not reader.roles and samples[0].part("dark") and samples[0].part("reference")):
        request.allow("fibre", "clean", "dark", "reference")
        scans = [from_files.fibre(one, darks, lamps, request.overlap) for one in (samples, cleans) if one]
        return Measured("fibre", from_files.quantities(scans, False, None))
    return _sphere(request, reader, [one for one in (samples, cleans) if one])


def _field(request: OpticsRequest, samples: list[Source], band: tuple[float, float]) -> Measured:
    wavelength, steps = from_files.field_steps(samples)
    sky = optics.field_transmittance(wavelength, *steps, band=band, method=request.method)
    request.allow("field", "field")
    doubt = "The skies differ by over 5 %, or a glass is brighter than they are. Is the order of the files right?"
    warnings = (doubt,) if abs(sky.drift) > 0.05 or sky.summary["value"].max() > 1 else ()
    spectra = {"tau_clean": sky.clean, "tau_soiled": sky.dirty, "delta_tau": sky.delta_tau}
    return Measured("field", spectra, sky.drift, warnings)


def _sphere(request: OpticsRequest, reader: Reader, sides: list[list[Source]]) -> Measured:
    request.allow("scan", "clean", "calibration", "centre_mount", "ellipsometer", "delta_tau")
    lamps = reader.read(request.calibration)
    scans = [from_files.sphere(one, lamps) for one in sides]
    if request.step and not sides[0][0].table.traits.is_array_spectrometer:
        # Pedersen corrects the clean scan only.
        for at in range(len(scans))[-1 if request.method == "pedersen" else 0 :]:
            scans[at] = optics.correct_step(scans[at], step_nm=request.step, method=request.method)
            if (size := scans[at]["step"].abs().max()) > 0.001:
                note = f"A step of up to {100 * size:.2f} points near {request.step:g} nm was taken out."
                sides[at][0].table.notes.append(note)
    specular = from_files.ellipsometer(reader.read(request.ellipsometer)) if request.ellipsometer else None
    spectra = from_files.quantities(scans, request.centre_mount or specular is not None, specular)
    if request.delta_tau:
        if specular is None:
            raise InputError("--delta-tau is added to the clean τ of a centre-mount scan. Give --ellipsometer too.")
        (given,) = reader.read([request.delta_tau])
        change = (given.part("delta_tau") or [given])[0].scan(share=True)
        spectra |= {"delta_tau": change, "tau_soiled": optics.soiled_transmittance(spectra["tau_clean"], change)}
    return Measured("scan", spectra)
