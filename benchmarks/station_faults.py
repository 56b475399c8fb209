"""Does a station lose or falsify anything under faults?

python benchmarks/station_faults.py soak          7 days with 2 % of replies faulty, on two stations
python benchmarks/station_faults.py kills         200 kills
python benchmarks/station_faults.py disk FOLDER   a full disk; FOLDER is on a small file system that may be filled
"""

import contextlib
import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from sundust.acquisition.store import Campaign
from sundust.instruments.simulators.faults import Faults
from support import ordeals
from support.stations import NOON, every_driver, preset, race
from support.truth import judge_campaign

DAYS = 7
LARGEST_DISK_BYTES = 200_000_000


def soak(scratch: Path) -> None:
    for config in (preset("kalkbult"), every_driver()):
        faults, directory = Faults(0.02, seed=1), scratch / config.name
        world = race(config, directory, NOON - 43200, DAYS * 86400, faults=faults).world
        checked, wrong = judge_campaign(directory, world)
        share = Campaign(directory).contents().sweeps / (DAYS * 144 * len(config.modules))
        print(f"{config.name}: {faults.injected.total():,} faults {dict(faults.injected)}")
        print(f"  {share:.2%} of the sweeps exist; {len(wrong)} of {checked:,} good values are wrong {wrong[:5]}")
        assert not wrong


def kills(scratch: Path) -> None:
    while_publishing, rows = ordeals.kill_repeatedly(scratch, kills=200, seed=1)
    print(f"200 kills, {while_publishing} of them within a publication: {rows:,} rows, none lost or repeated")


def disk(scratch: Path) -> None:
    if shutil.disk_usage(scratch).total > LARGEST_DISK_BYTES:
        sys.exit(f"Give a folder on a file system of at most {LARGEST_DISK_BYTES / 1e6:.0f} MB: it will be filled.")

    @contextlib.contextmanager
    def full(_: object) -> Iterator[None]:
        with contextlib.suppress(OSError), (scratch / "ballast").open("wb", buffering=0) as ballast:
            while ballast.write(bytes(4096)):
                pass
        yield
        (scratch / "ballast").unlink()

    for seconds in range(1, 11):
        rows = ordeals.fill_the_disk(scratch / "campaign", full, days=12, seconds=seconds / 2)
        shutil.rmtree(scratch / "campaign")
        print(f"Full for {seconds / 2} s: all {rows:,} rows were stored")


if __name__ == "__main__":
    ordeal = {"soak": soak, "kills": kills, "disk": disk}.get("".join(sys.argv[1:2]))
    if ordeal is None:
        sys.exit(__doc__)
    logging.disable()
    with tempfile.TemporaryDirectory(dir=next(iter(sys.argv[2:]), None)) as folder:
        ordeal(Path(folder))
