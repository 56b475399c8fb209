"""Spectra of the sky, the dirty glass, the clean glass and the sky again (Øgaard 2016, 3.4.2).

The operator takes each with the spectroradiometer's own software, which saves it into a folder that is watched.
"""

from pathlib import Path
from typing import NamedTuple

from ....config.errors import InputError
from ....instruments.bench_roles import SpectrumInbox
from ...readers.spectra import read_spectra
from ...store.layout import SPECTRA
from ..options import OptionValues
from ..procedure import Procedure
from ..session import Session

_POLL_S = 0.5


class _Step(NamedTuple):
    label: str
    title: str
    instruction: str
    subject: str
    glass_state: str | None


_STEPS = (
    _Step("sky before", "Sky", "Point the spectroradiometer at the open sky", "sky", None),
    _Step("soiled", "Dirty glass", "Hold the dirty glass over it", "soiled glass", "soiled"),
    _Step("clean", "Clean glass", "Clean the glass, and hold it over it", "clean glass", "clean"),
    _Step("sky after", "Sky again", "Take the glass away", "sky", None),
)


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    (sample,) = samples
    instrument = session.with_role(SpectrumInbox)[0]
    for step in _STEPS:
        session.stage = step.label
        _collect(session, instrument, sample, step)


def _collect(session: Session, instrument: str, sample: str, step: _Step) -> None:
    """Ask for the spectra that this step lacks, and wait until they are saved."""
    wanted = session.settings.spectra
    done = len(session.rows(SPECTRA, label=step.label))
    if done >= wanted:
        return
    _new_files(session, instrument)  # discards what was saved before this step
    request = f"{step.instruction}, and save {wanted - done} spectra."
    in_beam = step.glass_state is not None
    session.ask(request, "trigger", sample=sample, state=step.glass_state, in_beam=in_beam, count=wanted - done)
    while done < wanted:
        session.show(f"Waiting for spectra of the {step.subject}", done, wanted)
        for path in _new_files(session, instrument):
            _store_file(session, instrument, sample, step.label, path)
        session.clock.sleep(_POLL_S)
        done = len(session.rows(SPECTRA, label=step.label))


def _new_files(session: Session, instrument: str) -> list[Path]:
    return session.call(instrument, lambda inbox: inbox.new_files())


def _store_file(session: Session, instrument: str, sample: str, label: str, path: Path) -> None:
    try:
        targets = [spectrum for spectrum in read_spectra(path) if "target" in spectrum.label.lower()]
    except InputError as error:
        session.ask(f"{error} Save another spectrum.", "fix")
        return
    if targets:
        session.store_spectrum(instrument, sample, targets[0]._replace(label=label))
    else:
        session.ask(f"{path.name} holds only a ratio. Set the software to save the target's own signal too.", "fix")


PROCEDURE = Procedure(
    name="field",
    title="Field spectra",
    summary="Sky, dirty glass, clean glass and sky, with the spectroradiometer.",
    run=run,
    steps={step.label: step.title for step in _STEPS},
    stores=(SPECTRA,),
    needs=(SpectrumInbox,),
    wipes=True,
    position=40,
)
