"""From the bench's stored points and spectra to τ, τ + ρ and Δτ."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...config.bench import BenchSettings
from .. import optics

_SITTING_GAP_S = 600  # points of one pass follow each other more closely


class Measured(NamedTuple):
    measurement: int
    time: float
    sample: str
    setup: str
    """One of "front", "centre", "fibre" and "field"."""
    quantity: str
    spectrum: pd.DataFrame


def sphere_spectra(points: pd.DataFrame, settings: BenchSettings, method: str) -> Iterator[Measured]:
    """Each good sample point over the calibration before it, and the one after it if that came in time."""
    points = points.rename(columns={"value_u": "u"})
    columns = ["time", "wavelength", "angle", "polarisation", "value", "u"]
    for (sample, state, mount), own in points.groupby(["sample", "state", "mount"], sort=False):
        calibrations = own[own["label"] == "calibration"][columns]
        for number, scan in own[own["label"] == "sample"].groupby("measurement"):
            scan = scan.drop_duplicates(["wavelength", "angle", "polarisation"], keep="last")[columns]
            before, after = (_nearest(scan, calibrations, direction) for direction in ("backward", "forward"))
            after = after.where(after["time"] - scan["time"] <= 3600 * settings.calibration_hours)
            # A resumed scan, or one of many angles, has several pairs of calibrations.
            passes = [_sitting(one["time"]) for one in (before, after)]
            ratios = [
                optics.sphere_ratio(part, _distinct(before.loc[part.index]), _distinct(after.loc[part.index]))
                for _, part in scan[before["time"].notna()].groupby(passes)
            ]
            if ratios:
                ratio = pd.concat(ratios, ignore_index=True)
                # Pedersen corrects the clean scans only.
                if (step_nm := settings.filter_step_nm) and (method == "default" or state == "clean"):
                    ratio = optics.correct_step(ratio, step_nm=step_nm, method=method).drop(columns="step")
                quantity = f"{'tau' if mount == 'front' else 'tau_plus_rho'}_{state}"
                yield Measured(int(str(number)), scan["time"].min(), str(sample), str(mount), quantity, ratio)


def _nearest(scan: pd.DataFrame, calibrations: pd.DataFrame, direction: Any) -> pd.DataFrame:
    wanted = scan[["time", "wavelength", "polarisation"]].rename(columns={"time": "at"})
    found = pd.merge_asof(
        wanted, calibrations, left_on="at", right_on="time", by=["wavelength", "polarisation"], direction=direction
    )
    return found.drop(columns="at").set_index(scan.index)


def _sitting(times: pd.Series) -> pd.Series:
    in_order = times.dropna().sort_values()
    return (in_order.diff() > _SITTING_GAP_S).cumsum().reindex(times.index, fill_value=-1)


def _distinct(calibration: pd.DataFrame) -> Any:
    known = calibration.dropna(subset="value").drop_duplicates(["wavelength", "polarisation"])
    return known if len(known) else None


def fibre_spectra(rows: pd.DataFrame, state: str) -> Iterator[Measured]:
    """One measurement's good spectra. Each sample spectrum takes the reference and dark before it."""
    by_instrument = []
    for _, own in rows.groupby("instrument", sort=False):
        latest, parts = {}, []
        for row in own.to_dict("records"):
            latest[row["label"]] = row["value"]
            if row["label"] == "sample":
                kept = np.isfinite(row["wavelength"])
                counts = (latest[label][kept] for label in ("dark", "reference", "sample"))
                parts.append(optics.fibre_transmittance(row["wavelength"][kept], *counts, angle=row["angle"]))
        by_instrument += [pd.concat(parts, ignore_index=True)] if parts else []
    if by_instrument:
        joined, *others = sorted(by_instrument, key=lambda one: one["wavelength"].min())
        for other in others:
            overlap = other["wavelength"].min(), joined["wavelength"].max()
            both = [
                one[one["angle"].isin(joined["angle"]) & one["angle"].isin(other["angle"])] for one in (joined, other)
            ]
            joined = (
                optics.join_spectra(*both, overlap=overlap) if overlap[0] < overlap[1] else pd.concat([joined, other])
            )
        yield _of(rows, "fibre", f"tau_{state}", joined)


def field_spectra(rows: pd.DataFrame, method: str) -> Iterator[Measured]:
    steps = [rows[rows["label"] == label] for label in ("sky before", "soiled", "clean", "sky after")]
    if all(len(step) for step in steps):
        kept = np.isfinite(wavelength := rows["wavelength"].iloc[0])
        sky, soiled, clean, last = (np.stack(step["value"].tolist())[:, kept] for step in steps)
        found = optics.field_transmittance(
            wavelength[kept], sky, soiled, clean, last, times=[step["time"].mean() for step in steps], method=method
        )
        for quantity, spectrum in (
            ("tau_soiled", found.dirty),
            ("tau_clean", found.clean),
            ("delta_tau", found.delta_tau),
        ):
            yield _of(rows, "field", quantity, spectrum)


def _of(rows: pd.DataFrame, setup: str, quantity: str, spectrum: pd.DataFrame) -> Measured:
    first = rows.iloc[0]
    return Measured(int(first["measurement"]), first["time"], first["sample"], setup, quantity, spectrum)


def derived(measured: list[Measured]) -> Iterator[Measured]:
    """Δτ, α and Δα. A soiled scan is compared with the same sample's clean one that is nearest in time."""
    for one in measured:
        if one.setup == "centre":
            yield one._replace(
                quantity=one.quantity.replace("tau_plus_rho", "alpha"), spectrum=optics.absorptance(one.spectrum)
            )
        if one.setup == "field" or not one.quantity.endswith("_soiled"):
            continue
        same = (one.sample, one.setup, one.quantity.replace("_soiled", "_clean"))
        angles = set(one.spectrum["angle"])
        cleans = [
            other
            for other in measured
            if (other.sample, other.setup, other.quantity) == same and angles & set(other.spectrum["angle"])
        ]
        if cleans:
            clean = min(cleans, key=lambda other: abs(other.time - one.time)).spectrum
            if one.setup == "centre":
                yield one._replace(quantity="delta_alpha", spectrum=optics.difference(clean, one.spectrum))
            else:
                yield one._replace(
                    quantity="delta_tau", spectrum=optics.delta_transmittance(one.spectrum, clean, step_nm=None)
                )
