"""Cloths are weighed, wipe one sample each, and are weighed again (Øgaard 2016, 3.4.1).

Blank cloths go along unused, and show what the air's humidity does to a cloth's mass.
"""

from ...store.layout import WEIGHINGS
from ..options import BLANKS, OptionValues
from ..procedure import Procedure
from ..session import Session
from ..weighing import weigh


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    descriptions = {sample: f"the cloth for {sample}" for sample in samples}
    for number in range(1, options["blanks"] + 1):
        descriptions[f"blank {number}"] = f"blank {number}"
    if not session.rows(WEIGHINGS, label="cloth after"):
        for name, description in descriptions.items():
            weigh(session, name, "cloth before", description)
        session.wipe(samples, f"Wipe {', '.join(samples)}, each with its own cloth. Take the blanks along, unused.")
    for name, description in descriptions.items():
        weigh(session, name, "cloth after", description)


PROCEDURE = Procedure(
    name="cloth",
    title="Cloth wipes",
    summary="Weigh cloths before and after they wipe the samples.",
    run=run,
    steps={"cloth before": "Weigh the cloths", "wipe": "Wipe the samples", "cloth after": "Weigh them again"},
    stores=(WEIGHINGS,),
    options=(BLANKS,),
    several_samples=True,
    needs_area=True,
    wipes=True,
    position=50,
)
