"""One scan of a soiled or a clean sample in the integrating sphere."""

from ....instruments.bench_roles import Detector, Monochromator
from ...store.layout import SCAN_POINTS
from ..options import MOUNT, SPHERE_ANGLES, STATE, OptionValues
from ..procedure import Procedure
from ..session import Session
from ..sphere import scan, scan_stages


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    (sample,) = samples
    scan(session, sample, options["state"], options["mount"], options["angles"])


PROCEDURE = Procedure(
    name="scan",
    title="Sphere scan",
    summary="One scan in the integrating sphere.",
    run=run,
    steps=scan_stages("soiled") | scan_stages("clean"),
    stores=(SCAN_POINTS,),
    needs=(Monochromator, Detector),
    options=(STATE, MOUNT, SPHERE_ANGLES),
    position=20,
)
