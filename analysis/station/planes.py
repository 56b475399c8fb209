"""The light in each group's plane: fixed or on a tracker, measured there or transposed from the site's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

from ...config.schema import Group, Site, Tracker
from .._common import Array

_BISECTIONS = 10
_DIFFUSE_THROUGH_GLASS = 0.95
_LARGEST_ZENITH = 87.0
_BIN_S = 600


@dataclass(frozen=True)
class Plane:
    tilt: float
    azimuth: float
    tracker: Tracker | None = None


class Light(NamedTuple):
    poa_global: Array
    beam_share: Array
    aoi: Array

    @property
    def through_glass(self) -> Array:
        """The irradiance less what spotless glass reflects, relative to light at right angles."""
        passed = self.beam_share * pvlib.iam.physical(self.aoi) + (1 - self.beam_share) * _DIFFUSE_THROUGH_GLASS
        return self.poa_global * passed


def site_plane(site: Site) -> Plane:
    return Plane(site.tilt, site.azimuth)


def plane_of(group: Group, site: Site) -> Plane:
    tilt = site.tilt if group.tilt is None else group.tilt
    return Plane(tilt, site.azimuth if group.azimuth is None else group.azimuth, group.tracker)


class Sun:
    """The sun's position at some times, in seconds since 1970."""

    def __init__(self, times: Array, site: Site) -> None:
        index = pd.to_datetime(times, unit="s", utc=True)
        position = pvlib.solarposition.ephemeris(index, site.latitude, site.longitude)
        self._zenith = position["apparent_zenith"].to_numpy().clip(0, _LARGEST_ZENITH)
        self._azimuth = position["azimuth"].to_numpy()
        self._day_of_year = index.day_of_year.to_numpy()
        self._extra = np.asarray(pvlib.irradiance.get_extra_radiation(self._day_of_year))

    def light(self, measured: Array, measured_in: Plane, wanted: Plane) -> Light:
        """The light in one plane from a measurement in another, or in the same.

        It finds the horizontal irradiance whose beam and diffuse parts (Erbs) give the measured value (Hay and Davies).
        """
        source, target = self._orientation(measured_in), self._orientation(wanted)
        low, high = np.zeros(len(measured)), self._extra * np.cos(np.radians(self._zenith))
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_low = self._transposed(middle, *source)["poa_global"] < measured
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        there, here = (self._transposed((low + high) / 2, *orientation) for orientation in (source, target))
        total = np.maximum(here["poa_global"], 1e-6)
        return Light(
            poa_global=measured * total / np.maximum(there["poa_global"], 1e-6),
            beam_share=np.where(np.isfinite(measured), here["poa_direct"] / total, np.nan),
            aoi=np.asarray(pvlib.irradiance.aoi(*target, self._zenith, self._azimuth)),
        )

    def _orientation(self, plane: Plane) -> tuple[Array | float, Array | float]:
        tracker = plane.tracker
        if tracker is None:
            return plane.tilt, plane.azimuth
        turned = pvlib.tracking.singleaxis(
            self._zenith,
            self._azimuth,
            axis_tilt=tracker.axis_tilt,
            axis_azimuth=tracker.axis_azimuth,
            max_angle=tracker.max_angle,
            backtrack=tracker.gcr is not None,
            gcr=tracker.gcr or 0.3,
        )
        return np.asarray(turned["surface_tilt"]), np.asarray(turned["surface_azimuth"])

    def _transposed(self, ghi: Array, tilt: Array | float, azimuth: Array | float) -> Mapping[str, Array]:
        parts = pvlib.irradiance.erbs(ghi, self._zenith, self._day_of_year, max_zenith=90)
        return pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, self._zenith, self._azimuth, parts["dni"], ghi, parts["dhi"], self._extra, model="haydavies"
        )


def front_irradiance(
    plane: Plane, pyranometer: str | None, weather: Mapping[str, pd.Series], site: Site
) -> pd.Series | None:
    """The record of the plane's own pyranometer, or else the site's, transposed if the planes differ."""
    own = weather.get(f"poa_global:{pyranometer}")
    measured = weather.get("poa_global")
    if own is not None or measured is None or plane == site_plane(site):
        return measured if own is None else own
    rows = pd.DataFrame({"time": measured.index.to_numpy(float), "value": measured.to_numpy()})
    binned = rows.groupby(rows["time"] // _BIN_S).mean()
    light = Sun(binned["time"].to_numpy(), site).light(binned["value"].to_numpy(), site_plane(site), plane)
    return pd.Series(light.poa_global, binned["time"].to_numpy())
