"""How long a campaign takes to analyse and to open in the app, and how long panning stalls the window.

    python benchmarks/review_speed.py FOLDER

FOLDER keeps the two campaigns, about 2 GB. The peer of `analyze` is reading every dataset with h5py.
Exits 1 if `analyze` or `--help` misses a target. Linux only, for the peak memory.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from campaigns import HALF_YEAR, kalkbult
from processes import SUNDUST, Cost, cost

_READ_ALL = """
import h5py, pathlib, sys
for path in pathlib.Path(sys.argv[1], "data").glob("*.h5"):
    with h5py.File(path) as file:
        file.visititems(lambda _, item: (item[()], None)[1] if isinstance(item, h5py.Dataset) else None)
"""


def open_and_pan(directory: Path) -> None:
    """In a process of its own, so that the opening includes loading the libraries."""
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from sundust.gui.app.window import Window

    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        window = Window(QSettings(f"{scratch}/settings.ini", QSettings.Format.IniFormat))
        window.resize(1920, 1080)
        window.show()
        application.processEvents()
        start = time.perf_counter()
        window.shell.open(directory)
        while any(job.text for job in window.shell.tasks.jobs):
            application.processEvents()
            time.sleep(0.002)
        plot = window.view("Review").page("Summary").ratios
        window.repaint()
        opened = time.perf_counter() - start
        assert plot.series
        while window.shell.tasks.jobs:
            application.processEvents()
        view, stalls = plot.item.getViewBox(), []
        for step in range(120):
            start = time.perf_counter()
            if step % 40 == 39:
                view.scaleBy(x=0.4)
            view.translateBy(x=(1 if step % 20 < 10 else -1) * view.viewRect().width() / 100)
            application.processEvents()
            application.processEvents()
            stalls.append(time.perf_counter() - start)
        print(f"  open in the app {opened:.2f} s; longest stall while panning {1000 * max(stalls):.0f} ms")
        window.close()


def analyse(folder: Path, days: int) -> tuple[Cost, Cost]:
    """The first time, and again."""
    directory = kalkbult(folder, days)
    shutil.rmtree(directory / "cache", ignore_errors=True)
    peer = cost("-c", _READ_ALL, directory)
    first, repeat = (cost(*SUNDUST, "analyze", directory) for _ in range(2))
    print(f"{days} days\n  h5py {peer.seconds:.2f} s")
    print(f"  first analyze {first}, {first.seconds / peer.seconds:.1f} times h5py")
    print(f"  repeat {repeat.seconds:.2f} s", flush=True)
    subprocess.run([sys.executable, __file__, directory, "--app"], check=True)
    return first, repeat


def main(folder: Path) -> None:
    cost(*SUNDUST, "analyze", kalkbult(folder, 30))  # compiles
    (first, repeat), (longer, _) = (analyse(folder, days) for days in (HALF_YEAR, 10 * HALF_YEAR))
    helping, bare = (
        sorted(cost(*arguments) for _ in range(5))[2] for arguments in ((*SUNDUST, "--help"), ("-c", "import typer"))
    )
    print(f"--help {helping.seconds:.2f} s; importing typer alone {bare.seconds:.2f} s")
    met = {
        "first analyze under 10 s": first.seconds < 10,
        "repeat under 1 s": repeat.seconds < 1,
        "ten times the days in 12 times the time": longer.seconds <= 12 * first.seconds,
        "and under 2 GB": longer.megabytes < 2000,
        "--help under 0.4 s": helping.seconds < 0.4,
    }
    if missed := [target for target, holds in met.items() if not holds]:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    (open_and_pan if "--app" in sys.argv else main)(Path(sys.argv[1]))
