"""Reference, dark and sample spectra on each fibre spectrometer (Pedersen 2015, 3.5).

All three are taken at the integration time that suits the reference.
"""

import math

from ....instruments.bench_roles import Counts, Spectrometer
from ...readers.spectra import Spectrum
from ...store.layout import SPECTRA
from ..options import STATE, Angles, OptionValues
from ..procedure import Procedure
from ..session import Session
from ..sphere import turn


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    (sample,) = samples
    state, angles = options["state"], options["angles"]
    in_beam = False
    for done, angle in enumerate(angles):
        while pending := _spectrometers_without_sample(session, angle):
            session.show(f"Measuring {sample}", done, len(angles))
            stale = [name for name in pending if not _has_fresh_references(session, name)]
            if stale:
                in_beam = False
                _take_references(session, sample, stale)
                continue
            session.stage = "sample"
            if not in_beam:
                request = f"Let the light in, and put {sample} ({state}) in the beam."
                session.ask(request, "beam", sample=sample, state=state, in_beam=True)
                in_beam = True
            turn(session, angle, angles)
            usable = [_take(session, name, sample, "sample", _integration_s(session, name), angle) for name in pending]
            if not all(usable):
                request = "A spectrometer is saturated, so the light has changed. The references are taken again."
                session.ask(request, "fix")
                in_beam = False
                _take_references(session, sample, pending)


def _spectrometers_without_sample(session: Session, angle: float) -> list[str]:
    names = session.with_role(Spectrometer)
    return [name for name in names if not session.rows(SPECTRA, instrument=name, label="sample", angle=angle)]


def _has_fresh_references(session: Session, name: str) -> bool:
    """Whether the latest reference is recent enough, and a dark spectrum has followed it."""
    references = session.rows(SPECTRA, instrument=name, label="reference")
    darks = session.rows(SPECTRA, instrument=name, label="dark")
    if not references or not darks:
        return False
    return session.is_fresh(references[-1]) and darks[-1]["time"] >= references[-1]["time"]


def _integration_s(session: Session, name: str) -> float:
    return session.rows(SPECTRA, instrument=name, label="reference")[-1]["integration"]


def _take_references(session: Session, sample: str, names: list[str]) -> None:
    session.stage = "reference"
    session.ask("Reference: let the light in, with nothing in the beam.", "beam", in_beam=False)
    for name in names:
        while True:
            integration_s = session.call(name, lambda spectrometer: spectrometer.best_integration())
            if _take(session, name, sample, "reference", integration_s):
                break
            session.ask(f"{name} is saturated at its shortest integration time. Dim the light.", "fix")
    session.stage = "dark"
    session.ask("Dark: block the light.", "light", on=False)
    for name in names:
        _take(session, name, sample, "dark", _integration_s(session, name))


def _take(session: Session, name: str, sample: str, label: str, integration_s: float, angle: float = math.nan) -> bool:
    """Acquire and store one spectrum. Returns whether it is usable."""
    counts: Counts = session.call(name, lambda spectrometer: spectrometer.acquire(integration_s))
    spectrum = Spectrum(label, counts.wavelength, counts.counts, "counts", angle)
    session.store_spectrum(name, sample, spectrum, integration_s, counts.flags)
    return not counts.flags


PROCEDURE = Procedure(
    name="fibre",
    title="Fibre spectrometers",
    summary="Reference, dark and sample on the fibre spectrometers.",
    run=run,
    steps={"reference": "Reference", "dark": "Dark", "sample": "Sample"},
    stores=(SPECTRA,),
    needs=(Spectrometer,),
    options=(STATE, Angles(lambda settings, options: settings.fibre_angles)),
    position=30,
)
