"""From the bench's stored scan points and spectra to τ and τ + ρ, and from those to Δτ, α and Δα."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...config.bench import BenchSettings
from .. import optics
from ..optics.sphere import step_is_corrected

_PASS_GAP_S = 600  # the points of one pass through the wavelengths follow each other more closely
_POINT_COLUMNS = ["time", "wavelength", "angle", "polarisation", "value", "u"]
_QUANTITY_OF_MOUNT = {"front": "tau", "centre": "tau_plus_rho"}


class MeasuredSpectrum(NamedTuple):
    measurement: int
    time: float
    sample: str
    setup: str
    """One of "front", "centre", "fibre" and "field"."""
    quantity: str
    spectrum: pd.DataFrame


def sphere_spectra(points: pd.DataFrame, settings: BenchSettings, method: str) -> Iterator[MeasuredSpectrum]:
    """The spectrum of each scan among the good `points`, with its filter step taken out."""
    setups: Any = points.rename(columns={"value_u": "u"}).groupby(["sample", "state", "mount"], sort=False)
    for (sample, state, mount), rows in setups:
        calibrations = rows[rows["label"] == "calibration"][_POINT_COLUMNS]
        for number, scan in rows[rows["label"] == "sample"].groupby("measurement"):
            scan = scan.drop_duplicates(["wavelength", "angle", "polarisation"], keep="last")[_POINT_COLUMNS]
            ratio = _calibrated(scan, calibrations, settings.calibration_hours)
            if ratio is None:
                continue
            if settings.filter_step_nm and step_is_corrected(method, is_clean=state == "clean"):
                ratio = optics.correct_step(ratio, step_nm=settings.filter_step_nm, method=method).drop(columns="step")
            quantity = f"{_QUANTITY_OF_MOUNT[mount]}_{state}"
            yield MeasuredSpectrum(int(number), scan["time"].min(), sample, mount, quantity, ratio)


def _calibrated(scan: pd.DataFrame, calibrations: pd.DataFrame, valid_hours: float) -> pd.DataFrame | None:
    """Each point over the calibration before it, and the one after it if that came in time."""
    before = _nearest_calibration(scan, calibrations, "backward")
    after = _nearest_calibration(scan, calibrations, "forward")
    after = after.where(after["time"] - scan["time"] <= 3600 * valid_hours)
    # A resumed scan, or one of many angles, has several pairs of calibrations.
    passes = [_pass_numbers(before["time"]), _pass_numbers(after["time"])]
    ratios = []
    for _, part in scan[before["time"].notna()].groupby(passes):
        opening, closing = _distinct_points(before.loc[part.index]), _distinct_points(after.loc[part.index])
        ratios.append(optics.sphere_ratio(part, opening, closing if len(closing) else None))
    return pd.concat(ratios, ignore_index=True) if ratios else None


def _nearest_calibration(
    scan: pd.DataFrame, calibrations: pd.DataFrame, direction: Literal["backward", "forward"]
) -> pd.DataFrame:
    """For each point of the scan, the calibration of its wavelength and polarisation that is next to it in time."""
    points = scan[["time", "wavelength", "polarisation"]].rename(columns={"time": "at"})
    nearest = pd.merge_asof(
        points, calibrations, left_on="at", right_on="time", by=["wavelength", "polarisation"], direction=direction
    )
    return nearest.drop(columns="at").set_index(scan.index)


def _pass_numbers(times: pd.Series) -> pd.Series:
    """The pass of calibration that each time belongs to, or -1 for a missing time."""
    in_order = times.dropna().sort_values()
    return (in_order.diff() > _PASS_GAP_S).cumsum().reindex(times.index, fill_value=-1)


def _distinct_points(calibration: pd.DataFrame) -> pd.DataFrame:
    return calibration.dropna(subset="value").drop_duplicates(["wavelength", "polarisation"])


def fibre_spectra(rows: pd.DataFrame, state: str) -> Iterator[MeasuredSpectrum]:
    """τ from one measurement's good spectra, joined across its spectrometers."""
    spectra = []
    for _, of_instrument in rows.groupby("instrument", sort=False):
        by_angle = _fibre_transmittances(of_instrument)
        if by_angle:
            spectra.append(pd.concat(by_angle, ignore_index=True))
    if not spectra:
        return
    joined, *others = sorted(spectra, key=lambda spectrum: spectrum["wavelength"].min())
    for other in others:
        joined = _joined(joined, other)
    yield _labelled(rows, "fibre", f"tau_{state}", joined)


def _fibre_transmittances(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """τ for each sample spectrum of one spectrometer, with the reference and the dark that came before it."""
    latest_counts, spectra = {}, []
    for row in rows.to_dict("records"):
        latest_counts[row["label"]] = row["value"]
        if row["label"] == "sample":
            pixels = np.isfinite(row["wavelength"])  # the store pads a short spectrum with NaN
            dark, reference, sample = (latest_counts[label][pixels] for label in ("dark", "reference", "sample"))
            wavelength = row["wavelength"][pixels]
            spectra.append(optics.fibre_transmittance(wavelength, dark, reference, sample, angle=row["angle"]))
    return spectra


def _joined(short: pd.DataFrame, long: pd.DataFrame) -> pd.DataFrame:
    overlap = long["wavelength"].min(), short["wavelength"].max()
    if overlap[0] >= overlap[1]:
        return pd.concat([short, long])
    at_shared_angles = short[short["angle"].isin(long["angle"])], long[long["angle"].isin(short["angle"])]
    return optics.join_spectra(*at_shared_angles, overlap=overlap)


def field_spectra(rows: pd.DataFrame, method: str) -> Iterator[MeasuredSpectrum]:
    """τ of the soiled and the clean glass, and Δτ, from one field sequence."""
    steps = [rows[rows["label"] == label] for label in ("sky before", "soiled", "clean", "sky after")]
    if any(step.empty for step in steps):
        return
    wavelength = rows["wavelength"].iloc[0]
    pixels = np.isfinite(wavelength)
    sky_before, soiled, clean, sky_after = (np.stack(step["value"].tolist())[:, pixels] for step in steps)
    times = [step["time"].mean() for step in steps]
    glass = optics.field_transmittance(
        wavelength[pixels], sky_before, soiled, clean, sky_after, times=times, method=method
    )
    yield _labelled(rows, "field", "tau_soiled", glass.dirty)
    yield _labelled(rows, "field", "tau_clean", glass.clean)
    yield _labelled(rows, "field", "delta_tau", glass.delta_tau)


def _labelled(rows: pd.DataFrame, setup: str, quantity: str, spectrum: pd.DataFrame) -> MeasuredSpectrum:
    first = rows.iloc[0]
    return MeasuredSpectrum(int(first["measurement"]), first["time"], first["sample"], setup, quantity, spectrum)


def derived_spectra(measured: list[MeasuredSpectrum]) -> Iterator[MeasuredSpectrum]:
    """α of each centre-mount scan, and Δτ or Δα of each soiled spectrum that has no Δτ of its own."""
    with_delta_tau = {result.measurement for result in measured if result.quantity == "delta_tau"}
    for result in measured:
        if result.setup == "centre":
            quantity = result.quantity.replace("tau_plus_rho", "alpha")
            yield result._replace(quantity=quantity, spectrum=optics.absorptance(result.spectrum))
        if result.measurement in with_delta_tau or not result.quantity.endswith("_soiled"):
            continue
        clean = _nearest_clean_spectrum(result, measured)
        if clean is None:
            continue
        if result.setup == "centre":
            yield result._replace(quantity="delta_alpha", spectrum=optics.difference(clean, result.spectrum))
        else:
            delta_tau = optics.delta_transmittance(result.spectrum, clean, step_nm=None)
            yield result._replace(quantity="delta_tau", spectrum=delta_tau)


def _nearest_clean_spectrum(soiled: MeasuredSpectrum, measured: list[MeasuredSpectrum]) -> pd.DataFrame | None:
    """Of the same sample in the same setup, with an angle in common, and nearest in time."""
    wanted = (soiled.sample, soiled.setup, soiled.quantity.replace("_soiled", "_clean"))
    angles = set(soiled.spectrum["angle"])
    candidates = [
        other
        for other in measured
        if (other.sample, other.setup, other.quantity) == wanted and angles & set(other.spectrum["angle"])
    ]
    if not candidates:
        return None
    return min(candidates, key=lambda other: abs(other.time - soiled.time)).spectrum
