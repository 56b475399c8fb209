"""Whole spectra at a time: the fibre spectrometers, and the spectroradiometer in the field."""

import functools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...instruments.bench_roles import Counts, Spectrometer, SpectrumInbox
from ..readers.spectra import Spectrum, read_spectra
from ..store.layout import SPECTRA
from .session import Session
from .sphere import turn

_WAIT_S = 0.5
_FIELD_STEPS = {
    "sky before": "Point the spectroradiometer at the open sky",
    "soiled": "Hold the dirty glass over it",
    "clean": "Clean the glass, and hold it over it",
    "sky after": "Take the glass away",
}


def fibre(session: Session, sample: str, state: str, angles: Sequence[float]) -> None:
    """Reference, dark and sample on each spectrometer, all three at the integration time that suits the reference."""
    names, in_beam = session.with_role(Spectrometer), False
    for done, angle in enumerate(angles):
        while left := [
            name for name in names if not session.rows(SPECTRA, instrument=name, label="sample", angle=angle)
        ]:
            session.show(f"Measuring {sample}", done, len(angles))
            if stale := [name for name in left if not _is_referenced(session, name)]:
                in_beam = False
                _take_references(session, sample, stale)
                continue
            session.stage = "sample"
            if not in_beam:
                session.ask(
                    f"Let the light in, and put {sample} ({state}) in the beam.",
                    "beam",
                    sample=sample,
                    state=state,
                    in_beam=True,
                )
                in_beam = True
            turn(session, angle, angles)
            taken = [_take(session, name, sample, "sample", _integration(session, name), angle) for name in left]
            if not all(taken):
                session.ask(
                    "A spectrometer is saturated, so the light has changed. The references are taken again.", "fix"
                )
                in_beam = False
                _take_references(session, sample, left)


def _is_referenced(session: Session, name: str) -> bool:
    latest = [session.rows(SPECTRA, instrument=name, label=label)[-1:] for label in ("reference", "dark")]
    return all(latest) and session.is_fresh(latest[0][0]) and latest[1][0]["time"] >= latest[0][0]["time"]


def _integration(session: Session, name: str) -> float:
    return session.rows(SPECTRA, instrument=name, label="reference")[-1]["integration"]


def _take_references(session: Session, sample: str, names: list[str]) -> None:
    session.stage = "reference"
    session.ask("Reference: let the light in, with nothing in the beam.", "beam", in_beam=False)
    for name in names:
        while not _take(session, name, sample, "reference", session.call(name, lambda one: one.best_integration())):
            session.ask(f"{name} is saturated at its shortest integration time. Dim the light.", "fix")
    session.stage = "dark"
    session.ask("Dark: block the light.", "light", on=False)
    for name in names:
        _take(session, name, sample, "dark", _integration(session, name))


def _take(session: Session, name: str, sample: str, label: str, integration: float, angle: float = math.nan) -> bool:
    counts: Counts = session.call(name, lambda spectrometer: spectrometer.acquire(integration))
    spectrum = Spectrum(label, counts.wavelength, counts.counts, "counts", angle)
    _store(session, name, sample, spectrum, integration, counts.flags)
    return not counts.flags


def _store(session: Session, name: str, sample: str, spectrum: Spectrum, integration: float, flags: int) -> None:
    arrays: dict[str, Any] = {"wavelength": spectrum.wavelength.tolist(), "value": spectrum.value.tolist()}
    facts = {"sample": sample, "label": spectrum.label, "instrument": name, "value_unit": spectrum.unit}
    session.store(SPECTRA, **facts, **arrays, angle=spectrum.angle, integration=integration, flags=flags)


def field(session: Session, sample: str) -> None:
    """Sky, dirty glass, clean glass, sky. The operator takes each spectrum with the instrument's own software."""
    name, wanted = session.with_role(SpectrumInbox)[0], session.settings.spectra
    new_files = functools.partial(session.call, name, lambda inbox: inbox.new_files())
    for label, instruction in _FIELD_STEPS.items():
        session.stage, done = label, len(session.rows(SPECTRA, label=label))
        if done < wanted:
            new_files()  # what was saved before this step is not of it
            state = label if label in ("soiled", "clean") else None
            text = f"{instruction}, and save {wanted - done} spectra."
            session.ask(text, "trigger", sample=sample, state=state, in_beam=bool(state), count=wanted - done)
        while (done := len(session.rows(SPECTRA, label=label))) < wanted:
            session.show(f"Waiting for spectra of the {label.split()[0]}{' glass' * (' ' not in label)}", done, wanted)
            for path in new_files():
                _store_file(session, name, sample, label, path)
            session.clock.sleep(_WAIT_S)


def _store_file(session: Session, name: str, sample: str, label: str, path: Path) -> None:
    try:
        targets = [one for one in read_spectra(path) if "target" in one.label.lower()]
    except InputError as error:
        session.ask(f"{error} Save another spectrum.", "fix")
        return
    if targets:
        _store(session, name, sample, targets[0]._replace(label=label), math.nan, 0)
    else:
        session.ask(f"{path.name} holds only a ratio. Set the software to save the target's own signal too.", "fix")
