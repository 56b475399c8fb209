"""Weigh one thing several times, on a connected balance or by asking for its mass."""

import dataclasses
import math
import statistics

from ...instruments.bench_roles import Balance
from ...instruments.roles import Flag, Reading
from ..store.layout import WEIGHINGS
from .operator import Progress, Prompt
from .session import Session

_POLL_S = 0.5
_EMPTY_DIGITS = 20  # readings this many last digits apart count as the same empty pan
_STILL_DIGITS = 1.01  # one last digit, with room for rounding
_ADVICE = {
    Flag.UNSTABLE: "The balance does not settle. Close its doors, and stop any draught or shaking.",
    Flag.OVERLOAD: "The balance is overloaded. Check what is on the pan.",
    Flag.RANGE: "The pan did not go from empty to loaded and back to empty. Check that it is seated and clear.",
    Flag.INSTRUMENT: "The balance reports a fault. Look at its display.",
}


def weigh(session: Session, sample: str, label: str, description: str) -> None:
    """Weigh until there are as many good rows with this `sample` and `label` as the settings ask for.

    `description` names the thing in prompts. The empty pan is read before and after each time, which takes out the
    drift and shows a zero that has moved.
    """
    balances = session.with_role(Balance)
    wanted = session.settings.weighings
    identity = {"sample": sample, "label": label}
    empty_pan: Reading | None = None
    session.stage = label
    while (done := len(session.rows(WEIGHINGS, **identity))) < wanted:
        repeat = f" ({done + 1} of {wanted})" if wanted > 1 else ""
        if not balances:
            prompt = Prompt(f"Weigh {description}{repeat}.", "pan", details=identity, stage=label)
            mass = session.operator.ask_mass(prompt)
            session.store(WEIGHINGS, **identity, instrument="typed", gross=mass, empty_before=0, empty_after=0, flags=0)
            continue
        progress = Progress(f"Weighing {description}", done, wanted)
        request = f"Put {description} on the balance{repeat}."
        empty_pan = _weigh_once(session, balances[0], progress, request, identity, empty_pan)


def _weigh_once(
    session: Session, balance: str, progress: Progress, request: str, identity: dict[str, str], before: Reading | None
) -> Reading | None:
    """Read the pan empty, loaded and empty, and store that. A flagged reading stands in for those after it.

    Returns the last reading, which serves the next weighing as its `before`, or None if this one was flagged.
    """
    if before is None:
        before = _settled_reading(session, balance, progress, "Clear the balance's pan, and close its doors.")
    gross = before if before.flags else _settled_reading(session, balance, progress, request, **identity)
    after = gross if gross.flags else _settled_reading(session, balance, progress, "Take it off again.")
    tolerance_mg = _EMPTY_DIGITS * session.settings.readability_mg
    zero_moved = abs(after.value - before.value) > tolerance_mg
    never_loaded = gross.value - before.value < tolerance_mg
    flags = after.flags
    if not flags and (zero_moved or never_loaded):
        flags = Flag.RANGE
    masses = {"gross": gross.value, "empty_before": before.value, "empty_after": after.value}
    session.store(WEIGHINGS, **identity, **masses, instrument=balance, flags=flags)
    if flags:
        session.ask(f"{_ADVICE[flags]} Then that weighing is repeated.", "fix")
        return None
    return after


def _settled_reading(session: Session, balance: str, progress: Progress, request: str, **on_pan: str) -> Reading:
    """A balance calls itself stable while a heavy sample still creeps, so its reading must also stand still."""
    session.ask(request, "pan", **on_pan)
    settings, clock = session.settings, session.clock
    window = math.ceil(settings.settle_s / _POLL_S)
    deadline = clock.monotonic() + settings.weighing_timeout_s
    recent: list[Reading] = []
    while True:
        reading = session.call(balance, lambda driver: driver.read_mass())
        recent = [*recent, reading][-window:]
        session.operator.show(dataclasses.replace(progress, mass_mg=reading.value, stable=not reading.flags))
        same_status = len(recent) == window and all(earlier.flags == reading.flags for earlier in recent)
        if same_status and reading.flags != Flag.UNSTABLE:
            if reading.flags:
                return reading
            masses = [earlier.value for earlier in recent]
            if max(masses) - min(masses) <= _STILL_DIGITS * settings.readability_mg:
                return Reading(statistics.fmean(masses[window // 2 :]))
        if clock.monotonic() > deadline:
            return Reading(reading.value, Flag.UNSTABLE)
        clock.sleep(_POLL_S)
