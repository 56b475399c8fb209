"""Tell from the request and the files which instrument took an optical measurement, and make its spectra."""

from typing import NamedTuple

import pandas as pd

from ...acquisition.readers.options import ReadOptions
from ...config.errors import InputError, Setting
from .. import optics
from ..optics.sphere import step_is_corrected
from . import optical_sources
from .optical_sources import Source
from .optics_request import OpticsRequest, SourceReader
from .samples import named_scans, soiled_and_clean, with_repeats

_FINISHED = {"transmittance", "reflectance", "absorbance"}
_LEAST_PLAIN_TRANSMITTANCE = 0.5
_LARGEST_SKY_DRIFT = 0.05
_SMALLEST_NOTED_STEP = 0.001


class FileSpectra(NamedTuple):
    kind: str
    spectra: dict[str, pd.DataFrame]
    """By quantity."""
    drift: float | None = None
    warnings: tuple[str, ...] = ()


def spectra_of_files(
    request: OpticsRequest, reader: SourceReader, samples: list[Source], band: tuple[float, float]
) -> FileSpectra:
    """`samples` are the request's `files`, which are read already."""
    if request.theory:
        request.allow("theory")
        glass = optics.glass_theory(list(request.theory))
        return FileSpectra("theory", {"tau": glass.transmittance, "rho": glass.reflectance, "alpha": glass.absorptance})
    samples, cleans = _samples_and_cleans(request, reader, samples)
    if request.field:
        return _field(request, samples, band)
    if samples[0].table.format == "Woollam":
        return _ellipsometer(request, samples, cleans)
    glasses = [samples, cleans] if cleans else [samples]
    darks = reader.read(request.dark) or reader.chosen("dark", samples)
    references = reader.read(request.reference) or reader.chosen("reference", samples)
    holds_both = not reader.roles and samples[0].part("dark") and samples[0].part("reference")
    if holds_both and not samples[0].part("sample", "signal"):  # then its finished scan is all there is to use
        holds_both = not _FINISHED & set(samples[0].table.ordinates.values())
    if darks or references or holds_both:
        request.allow("fibre", "clean", "dark", "reference", "quantity")
        scans = [optical_sources.fibre(sources, darks, references, request.overlap) for sources in glasses]
        declared = _FINISHED & set(samples[0].table.ordinates.values())
        if samples[0].part("processed") and not (declared or request.quantity):
            _refuse_if_perhaps_reflectance(samples[0].name, scans[0])
        if request.quantity == "reflectance" or (declared == {"reflectance"} and not request.quantity):
            return FileSpectra("fibre", optical_sources.reflectances(scans))
        return FileSpectra("fibre", optical_sources.quantities(scans, centre_mount=False, specular=None))
    return _sphere(request, reader, glasses)


def _refuse_if_perhaps_reflectance(name: str, scan: pd.DataFrame) -> None:
    """A Jaz writes its dark, reference, sample and processed spectra alike for either share."""
    median = scan["value"].median()
    if median < _LEAST_PLAIN_TRANSMITTANCE:
        raise InputError(
            f"{name}: it does not say what it holds, and values about {100 * median:.3g} % may be a transmittance "
            f"or a reflectance. Say which ({Setting('quantity', 'reflectance')})."
        )


def finished_pair(request: OpticsRequest, soiled: list[Source], clean: list[Source]) -> dict[str, pd.DataFrame]:
    """The spectra of a spectrophotometer's scans of one glass, by quantity."""
    return _sphere(request, SourceReader(ReadOptions(), {}), [soiled, clean]).spectra


def _samples_and_cleans(
    request: OpticsRequest, reader: SourceReader, samples: list[Source]
) -> tuple[list[Source], list[Source]]:
    """The clean glass has files of its own, or a column that the user chose, or one that its name gives away."""
    cleans = reader.read(request.clean) or reader.chosen("clean", samples)
    if request.clean_sample:
        cleans = named_scans(reader.sources[len(samples) :] or samples, request.clean_sample)
    if request.sample:
        return named_scans(samples, request.sample), cleans
    if len(samples) == 1 and not cleans and not reader.roles:
        soiled = samples[0].part("soiled", "dirty", "tau_soiled")
        if soiled:
            return soiled, samples[0].part("clean", "tau_clean")
        soiled, clean = soiled_and_clean(samples[0]) if len(samples[0].scan_names()) > 1 else ([], [])
        if soiled:
            return soiled, clean
    return samples, cleans


def _ellipsometer(request: OpticsRequest, samples: list[Source], cleans: list[Source]) -> FileSpectra:
    request.allow("ellipsometer", "clean")
    spectra = {"rho": optical_sources.ellipsometer(samples)}
    if cleans:
        spectra["delta_rho"] = optics.difference(spectra["rho"], optical_sources.ellipsometer(cleans))
    return FileSpectra("ellipsometer", spectra)


def _field(request: OpticsRequest, samples: list[Source], band: tuple[float, float]) -> FileSpectra:
    wavelength, steps = optical_sources.field_steps(samples)
    glass = optics.field_transmittance(wavelength, *steps, band=band, method=request.method)
    request.allow("field", "field")
    warnings = ()
    if abs(glass.drift) > _LARGEST_SKY_DRIFT or glass.summary["value"].max() > 1:
        warnings = (
            "The skies differ by over 5 %, or a glass is brighter than they are. Is the order of the files right?",
        )
    spectra = {"tau_clean": glass.clean, "tau_soiled": glass.dirty, "delta_tau": glass.delta_tau}
    return FileSpectra("field", spectra, glass.drift, warnings)


def _sphere(request: OpticsRequest, reader: SourceReader, glasses: list[list[Source]]) -> FileSpectra:
    """`glasses` are the sample's files and then, if there are any, the clean glass's."""
    of_finished_scans = () if request.calibration else ("quantity", "sample", "clean_sample")
    request.allow("scan", "clean", "calibration", "centre_mount", "ellipsometer", "delta_tau", *of_finished_scans)
    calibrations = reader.read(request.calibration)
    has_step = bool(request.step) and not glasses[0][0].table.traits.is_array_spectrometer
    scans, shares = [], set()
    for sources in glasses:
        if calibrations:
            scan = optical_sources.sphere(sources, calibrations)
        else:
            its_shares, scan = optical_sources.finished_scans(with_repeats(sources), request.quantity)
            shares |= its_shares
        # A scan that comes alone counts as clean.
        if has_step and step_is_corrected(request.method, is_clean=sources is glasses[-1]):
            scan = optics.correct_step(scan, step_nm=request.step, method=request.method)
            step = scan["step"].abs().max()
            if step > _SMALLEST_NOTED_STEP:
                note = f"A step of up to {100 * step:.2f} points near {request.step:g} nm was taken out."
                sources[0].table.notes.append(note)
        scans.append(scan)
    specular = optical_sources.ellipsometer(reader.read(request.ellipsometer)) if request.ellipsometer else None
    centre_mount = request.centre_mount or specular is not None
    if len(shares) > 1:
        raise InputError(
            "some scans are of transmittance and some of reflectance. Give one kind at a time, or say what all are "
            f"({Setting('quantity', 'transmittance')})."
        )
    if shares == {"reflectance"} and not centre_mount:
        request.allow("reflectance", "clean", *of_finished_scans)
        return FileSpectra("scan", optical_sources.reflectances(scans))
    spectra = optical_sources.quantities(scans, centre_mount=centre_mount, specular=specular)
    if request.delta_tau:
        if specular is None:
            raise InputError(
                f"{Setting('delta_tau')} is added to the clean τ of a centre-mount scan. "
                f"Give {Setting('ellipsometer')} too."
            )
        (source,) = reader.read([request.delta_tau])
        (source,) = source.part("delta_tau") or [source]
        spectra["delta_tau"] = source.scan(share=True)
        spectra["tau_soiled"] = optics.soiled_transmittance(spectra["tau_clean"], spectra["delta_tau"])
    return FileSpectra("scan", spectra)
