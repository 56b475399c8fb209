"""The weekly sequence for one glass: weigh, scan, weigh, wipe, weigh, and scan it clean (Pedersen 2015, 4.2)."""

from ....instruments.bench_roles import Detector, Monochromator
from ...store.layout import SCAN_POINTS, WEIGHINGS
from ..options import MOUNT, SPHERE_ANGLES, OptionValues
from ..procedure import Procedure
from ..session import Session
from ..sphere import scan, scan_stages
from ..weighing import weigh


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    (sample,) = samples
    # Once the glass is wiped there is no way back, whatever the settings have become since.
    if not session.rows(WEIGHINGS, label="glass clean"):
        weigh(session, sample, "glass before", f"{sample}, dust and all,")
        scan(session, sample, "soiled", options["mount"], options["angles"])
        weigh(session, sample, "glass after scan", sample)
        weigh(session, sample, "rag before", "a fresh rag")
        session.wipe([sample], f"Wipe {sample} clean with that rag, and keep all the dust in it.")
    weigh(session, sample, "glass clean", f"the clean {sample}")
    weigh(session, sample, "rag after", "the used rag")
    scan(session, sample, "clean", options["mount"], options["angles"])


PROCEDURE = Procedure(
    name="glass",
    title="Weekly glass sequence",
    summary="The weekly sequence: weigh, scan, weigh, wipe, weigh, scan.",
    run=run,
    steps={
        "glass before": "Weigh the soiled glass",
        **dict.fromkeys(scan_stages("soiled"), "Scan it"),
        "glass after scan": "Weigh it again",
        "rag before": "Weigh a fresh rag",
        "wipe": "Wipe the glass",
        "glass clean": "Weigh the clean glass",
        "rag after": "Weigh the used rag",
        **dict.fromkeys(scan_stages("clean"), "Scan the clean glass"),
    },
    stores=(WEIGHINGS, SCAN_POINTS),
    needs=(Monochromator, Detector),
    options=(MOUNT, SPHERE_ANGLES),
    needs_area=True,
    wipes=True,
    position=10,
)
