"""Which way each simulated module and pyranometer faces."""

from typing import NamedTuple

import numpy as np
import pvlib

from ...config.schema import Config, Group, Site, Tracker

Angle = float | np.ndarray


class Plane(NamedTuple):
    """A surface. The default is the front of the site's plane."""

    tilt: float | None = None
    azimuth: float | None = None
    tracker: Tracker | None = None
    is_rear: bool = False

    @property
    def rear(self) -> "Plane":
        return self._replace(is_rear=True)

    def orientation(self, site: Site, zenith: np.ndarray, azimuth: np.ndarray) -> tuple[Angle, Angle]:
        """Its tilt and azimuth in degrees, for these positions of the sun."""
        tilt = site.tilt if self.tilt is None else self.tilt
        facing = site.azimuth if self.azimuth is None else self.azimuth
        if self.tracker:
            tracking = pvlib.tracking.singleaxis(
                zenith,
                azimuth,
                axis_tilt=self.tracker.axis_tilt,
                axis_azimuth=self.tracker.axis_azimuth,
                max_angle=self.tracker.max_angle,
                backtrack=self.tracker.gcr is not None,
                gcr=self.tracker.gcr or 0.0,
            )
            tilt, facing = np.asarray(tracking["surface_tilt"]), np.asarray(tracking["surface_azimuth"])
        return (180 - tilt, (facing + 180) % 360) if self.is_rear else (tilt, facing)


SITE_PLANE = Plane()


def plane_of(group: Group) -> Plane:
    return Plane(group.tilt, group.azimuth, group.tracker)


def sensor_plane(config: Config, instrument: str, quantity: str) -> Plane:
    """Where an instrument that gives poa_global or poa_rear sits.

    A rear sensor that no group names is behind the first bifacial module.
    """
    for group in config.groups.values():
        if group.rear_pyranometer == instrument and (quantity == "poa_rear" or group.pyranometer != instrument):
            return plane_of(group).rear
        if group.pyranometer == instrument:
            return plane_of(group).rear if quantity == "poa_rear" else plane_of(group)
    if quantity != "poa_rear":
        return SITE_PLANE
    bifacial = (plane_of(config.group_of(name)) for name in config.modules if config.type_of(name).bifaciality)
    return next(bifacial, SITE_PLANE).rear
