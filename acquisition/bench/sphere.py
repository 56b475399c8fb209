"""The integrating-sphere scan: a calibration, the sample at each angle, and a closing calibration."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

from ...instruments.bench_roles import Detector, Monochromator, Signal, Stage
from ...instruments.errors import InstrumentError
from ...instruments.roles import Flag
from ..store.layout import SCAN_POINTS
from .session import Session

_ANGLE_TOLERANCE = 0.1
_WAVELENGTH_TOLERANCE_NM = 0.5
_TRIES_BEFORE_ASKING = 3
_PLACES = {"front": "at the front port", "centre": "on the centre mount"}
_ADVICE = {
    Flag.UNLOCKED: "The lock-in has lost its reference. Check the chopper and its cable.",
    Flag.OVERLOAD: "The lock-in is overloaded on its largest range. Dim the lamp, and start a new scan.",
    Flag.UNSTABLE: "The signal does not settle. Check the lamp.",
    Flag.INSTRUMENT: "The monochromator or the stage does not stay where it was sent. Check them.",
}


def scan_stages(state: str) -> dict[str, str]:
    """The stages that a scan of a "soiled" or "clean" sample goes through, each with its step in an outline."""
    return {
        f"{state} calibration": "Calibrate",
        f"{state} sample": "Scan the sample",
        f"{state} closing": "Calibrate again",
    }


def turn(session: Session, angle: float, planned: Sequence[float]) -> None:
    """Turn the sample to `angle`, by the stage or else by asking.

    Nothing is asked if all `planned` angles are 0°. Otherwise even 0° is asked for, as the sample may stand where the
    last scan left it.
    """
    stages = session.with_role(Stage)
    if stages:
        session.call(stages[0], lambda stage: stage.turn_to(angle))
    elif any(planned):
        session.ask(f"Turn the sample to {angle:g}°.", "turn", angle=angle)


def scan(session: Session, sample: str, state: str, mount: str, angles: Sequence[float]) -> None:
    """Scan the sample at each angle and polarisation. The shutter is closed afterwards, whatever happens."""
    try:
        for polarisation in dict.fromkeys(session.settings.polarisations):
            setup = {"sample": sample, "state": state, "mount": mount, "polarisation": polarisation}
            _Scan(session, setup, angles).run()
    finally:
        with contextlib.suppress(InstrumentError):
            monochromator: Any = session.drivers[session.with_role(Monochromator)[0]]
            monochromator.close_shutter()


class _Scan:
    """A calibration holds for one sample, state, mount and polariser, at any angle, until it is too old."""

    def __init__(self, session: Session, setup: dict[str, str], angles: Sequence[float]) -> None:
        self._session, self._setup, self._angles = session, setup, angles
        self._wavelengths = session.settings.wavelengths
        self._in_beam: str | None = None
        self._angle = math.nan

    def run(self) -> None:
        session, setup = self._session, self._setup
        for angle in dict.fromkeys(self._angles):
            done = {row["wavelength"] for row in session.rows(SCAN_POINTS, **setup, label="sample", angle=angle)}
            remaining = [wavelength for wavelength in self._wavelengths if wavelength not in done]
            if remaining:
                # Checked once for each angle, so that a slow scan does not swap the sample in and out at every point.
                calibrated = self._calibrations()
                uncalibrated = [wavelength for wavelength in remaining if wavelength not in calibrated]
                self._points("calibration", uncalibrated, 0.0)
                self._points("sample", remaining, angle)
        if session.settings.closing_calibration:
            self._points("calibration", self._lacking_closing_calibration(), 0.0, "closing")

    def _lacking_closing_calibration(self) -> list[float]:
        """The wavelengths whose last sample point is recent, and has no calibration after it."""
        session = self._session
        last_points = {row["wavelength"]: row for row in session.rows(SCAN_POINTS, **self._setup, label="sample")}
        calibrated_at = self._calibrations()
        return sorted(
            wavelength
            for wavelength, point in last_points.items()
            if session.is_fresh(point) and calibrated_at.get(wavelength, 0) < point["time"]
        )

    def _calibrations(self) -> dict[float, float]:
        """The time of each wavelength's latest calibration, also from an earlier measurement, if it is fresh."""
        rows = self._session.campaign_rows(SCAN_POINTS, **self._setup, label="calibration")
        return {row["wavelength"]: row["time"] for row in rows if self._session.is_fresh(row)}

    def _points(self, label: str, wavelengths: list[float], angle: float, stage: str = "") -> None:
        session, setup = self._session, self._setup
        if not wavelengths:
            return
        session.stage = f"{setup['state']} {stage or label}"
        self._arrange(label, angle)
        step = "Calibrating" if label == "calibration" else f"Scanning {setup['sample']} at {angle:g}°"
        for done, wavelength in enumerate(wavelengths, len(self._wavelengths) - len(wavelengths)):
            failures = 0
            while True:
                session.show(step, done, len(self._wavelengths))
                flags = self._point(label, wavelength, angle)
                if not flags:
                    break
                failures += 1
                if failures % _TRIES_BEFORE_ASKING == 0:
                    session.ask(next(text for flag, text in _ADVICE.items() if flag & flags), "fix")

    def _arrange(self, label: str, angle: float) -> None:
        """Have the polariser set, the sample moved into or out of the beam, and turned, as far as that is needed."""
        session, setup = self._session, self._setup
        if self._in_beam is None and setup["polarisation"] != "none":
            session.ask(f"Set the polariser to {setup['polarisation']}.", "polariser", to=setup["polarisation"])
        if self._in_beam != label:
            sample = f"{setup['sample']} ({setup['state']})"
            if label == "sample":
                text = f"Put {sample} in the beam, {_PLACES[setup['mount']]}."
            else:
                text = f"Calibration: leave {sample} at the sphere, but out of the beam."
            session.ask(text, "beam", **setup, in_beam=label == "sample")
            self._in_beam = label
        if label == "sample" and angle != self._angle:
            turn(session, angle, self._angles)
            self._angle = angle

    def _point(self, label: str, wavelength: float, angle: float) -> Flag:
        """Measure and store one point. Returns its flags."""
        session = self._session
        monochromator = session.with_role(Monochromator)[0]
        session.call(monochromator, lambda driver: driver.shine(wavelength))
        signal: Signal = session.call(session.with_role(Detector)[0], lambda detector: detector.measure_signal())
        # Asked afterwards, since a restart in between would have closed the shutter or moved the stage.
        wavelength_read, is_shining = session.call(
            monochromator, lambda driver: (driver.wavelength(), driver.is_shining(wavelength))
        )
        in_position = is_shining and abs(wavelength_read - wavelength) <= _WAVELENGTH_TOLERANCE_NM
        angle_read = math.nan
        stages = session.with_role(Stage)
        if label == "sample" and stages:
            angle_read = session.call(stages[0], lambda stage: stage.angle())
            if abs(angle_read - angle) > _ANGLE_TOLERANCE:
                in_position = False
                turn(session, angle, self._angles)
        flags = signal.flags if in_position else signal.flags | Flag.INSTRUMENT
        session.store(
            SCAN_POINTS,
            **self._setup,
            label=label,
            angle=angle,
            angle_read=angle_read,
            wavelength=wavelength,
            wavelength_read=wavelength_read,
            value=signal.value,
            value_u=signal.u,
            flags=flags,
        )
        return flags
