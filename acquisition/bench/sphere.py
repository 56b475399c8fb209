"""The integrating-sphere scan: a calibration, the sample at each angle, and a closing calibration."""

import contextlib
import functools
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
_PLACES = {"front": "at the front port", "centre": "on the centre mount"}
_TROUBLE = {
    Flag.UNLOCKED: "The lock-in has lost its reference. Check the chopper and its cable.",
    Flag.OVERLOAD: "The lock-in is overloaded on its largest range. Dim the lamp, and start a new scan.",
    Flag.UNSTABLE: "The signal does not settle. Check the lamp.",
    Flag.INSTRUMENT: "The monochromator or the stage does not stay where it was sent. Check them.",
}


def turn(session: Session, angle: float, planned: Sequence[float]) -> None:
    """By hand, nothing is asked if the plan is for 0° alone. Else the sample may stand where the last scan left it."""
    if stages := session.with_role(Stage):
        session.call(stages[0], lambda stage: stage.turn_to(angle))
    elif any(planned):
        session.ask(f"Turn the sample to {angle:g}°.", "turn", angle=angle)


def scan(session: Session, sample: str, state: str, mount: str, angles: Sequence[float]) -> None:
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
            if left := [wavelength for wavelength in self._wavelengths if wavelength not in done]:
                # Checked once for each angle, so that a slow scan does not swap the sample in and out at every point.
                calibrated = self._calibrations()
                self._points("calibration", [one for one in left if one not in calibrated], 0.0)
                self._points("sample", left, angle)
        last = {row["wavelength"]: row for row in session.rows(SCAN_POINTS, **setup, label="sample")}
        if session.settings.closing_calibration:
            closed = self._calibrations()
            still_open = [
                one for one, row in last.items() if session.is_fresh(row) and closed.get(one, 0) < row["time"]
            ]
            self._points("calibration", sorted(still_open), 0.0, "closing")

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
                if not (flags := self._point(label, wavelength, angle)):
                    break
                if (failures := failures + 1) % 3 == 0:
                    session.ask(next(text for flag, text in _TROUBLE.items() if flag & flags), "fix")

    def _arrange(self, label: str, angle: float) -> None:
        session, setup = self._session, self._setup
        if self._in_beam is None and setup["polarisation"] != "none":
            session.ask(f"Set the polariser to {setup['polarisation']}.", "polariser", to=setup["polarisation"])
        if self._in_beam != label:
            what, place = f"{setup['sample']} ({setup['state']})", _PLACES[setup["mount"]]
            text = (
                f"Put {what} in the beam, {place}."
                if label == "sample"
                else f"Calibration: leave {what} at the sphere, but out of the beam."
            )
            session.ask(text, "beam", **setup, in_beam=label == "sample")
            self._in_beam = label
        if label == "sample" and angle != self._angle:
            turn(session, angle, self._angles)
            self._angle = angle

    def _point(self, label: str, wavelength: float, angle: float) -> Flag:
        session = self._session
        monochromator = functools.partial(session.call, session.with_role(Monochromator)[0])
        monochromator(lambda driver: driver.shine(wavelength))
        signal: Signal = session.call(session.with_role(Detector)[0], lambda detector: detector.measure_signal())
        # Asked afterwards, since a restart in between would have closed the shutter or moved the stage.
        read, held = monochromator(lambda driver: (driver.wavelength(), driver.is_shining(wavelength)))
        angle_read = math.nan
        if label == "sample" and (stages := session.with_role(Stage)):
            angle_read = session.call(stages[0], lambda stage: stage.angle())
            if abs(angle_read - angle) > _ANGLE_TOLERANCE:
                held = False
                turn(session, angle, self._angles)
        held = held and abs(read - wavelength) <= _WAVELENGTH_TOLERANCE_NM
        flags = signal.flags | (Flag.GOOD if held else Flag.INSTRUMENT)
        where = {"angle": angle, "angle_read": angle_read, "wavelength": wavelength, "wavelength_read": read}
        session.store(
            SCAN_POINTS, **self._setup, **where, label=label, value=signal.value, value_u=signal.u, flags=flags
        )
        return flags
