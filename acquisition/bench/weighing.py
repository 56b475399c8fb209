"""Weighing one thing several times."""

import dataclasses
import functools
import math
import statistics

from ...instruments.bench_roles import Balance
from ...instruments.roles import Flag, Reading
from ..store.layout import WEIGHINGS
from .operator import Progress, Prompt
from .session import Session

_POLL_S = 0.5
_EMPTY_DIGITS = 20
_TROUBLE = {
    Flag.UNSTABLE: "The balance does not settle. Close its doors, and stop any draught or shaking.",
    Flag.OVERLOAD: "The balance is overloaded. Check what is on the pan.",
    Flag.RANGE: "The pan did not go from empty to loaded and back to empty. Check that it is seated and clear.",
    Flag.INSTRUMENT: "The balance reports a fault. Look at its display.",
}


def weigh(session: Session, sample: str, label: str, what: str) -> None:
    """The empty pan is read before and after each time, which takes out the drift and shows a zero that has moved."""
    balance, wanted = next(iter(session.with_role(Balance)), None), session.settings.weighings
    facts, empty = {"sample": sample, "label": label}, None
    session.stage = label
    while (done := len(session.rows(WEIGHINGS, **facts))) < wanted:
        turn = f" ({done + 1} of {wanted})" if wanted > 1 else ""
        if balance is None:
            mass = session.operator.ask_mass(Prompt(f"Weigh {what}{turn}.", "pan", details=facts, stage=label))
            session.store(WEIGHINGS, **facts, instrument="typed", gross=mass, empty_before=0, empty_after=0, flags=0)
            continue
        read = functools.partial(_read, session, balance, Progress(f"Weighing {what}", done, wanted))
        before = empty or read("Clear the balance's pan, and close its doors.")
        gross = before if before.flags else read(f"Put {what} on the balance{turn}.", **facts)
        after = gross if gross.flags else read("Take it off again.")
        flags, near = after.flags, _EMPTY_DIGITS * session.settings.readability_mg
        if not flags and (abs(after.value - before.value) > near or gross.value - before.value < near):
            flags = Flag.RANGE
        masses = {"gross": gross.value, "empty_before": before.value, "empty_after": after.value}
        session.store(WEIGHINGS, **facts, **masses, instrument=balance, flags=flags)
        empty = None if flags else after
        if flags:
            session.ask(f"{_TROUBLE[flags]} Then that weighing is repeated.", "fix")


def _read(session: Session, balance: str, progress: Progress, request: str, **on_pan: str) -> Reading:
    """A balance calls itself stable while a heavy sample still creeps, so its reading must also stand still."""
    session.ask(request, "pan", **on_pan)
    settings, clock = session.settings, session.clock
    needed, deadline = math.ceil(settings.settle_s / _POLL_S), clock.monotonic() + settings.weighing_timeout_s
    recent: list[Reading] = []
    while True:
        reading = session.call(balance, lambda driver: driver.read_mass())
        recent = [*recent, reading][-needed:]
        session.operator.show(dataclasses.replace(progress, mass_mg=reading.value, stable=not reading.flags))
        values, flags = [one.value for one in recent], {one.flags for one in recent}
        if len(recent) == needed and len(flags) == 1 and reading.flags != Flag.UNSTABLE:
            if reading.flags:
                return reading
            if max(values) - min(values) <= 1.01 * settings.readability_mg:
                return Reading(statistics.fmean(values[needed // 2 :]))
        if clock.monotonic() > deadline:
            return Reading(reading.value, Flag.UNSTABLE)
        clock.sleep(_POLL_S)
