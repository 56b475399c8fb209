"""How long a campaign takes to analyse and to open in the app, and how long panning stalls the window.

    python benchmarks/review_speed.py FOLDER

FOLDER keeps the two campaigns, about 2 GB. The peer of `analyze` is reading every dataset with h5py.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from campaigns import HALF_YEAR, kalkbult

_READ_ALL = """
import h5py, pathlib, sys
for path in pathlib.Path(sys.argv[1], "data").glob("*.h5"):
    with h5py.File(path) as file:
        file.visititems(lambda _, item: (item[()], None)[1] if isinstance(item, h5py.Dataset) else None)
"""


def measure(*arguments: object) -> str:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    if sys.platform != "linux":
        status, memory = process.wait(), ""
    else:
        _, status, usage = os.wait4(process.pid, 0)
        memory = f", {usage.ru_maxrss / 1024:.0f} MB"
    assert status == 0
    return f"{time.perf_counter() - start:.2f} s{memory}"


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


def main(folder: Path) -> None:
    for days in (HALF_YEAR, 10 * HALF_YEAR):
        directory = kalkbult(folder, days)
        shutil.rmtree(directory / "cache", ignore_errors=True)
        analyze = ("-m", "sundust.cli", "analyze", directory)
        print(f"{days} days\n  h5py {measure('-c', _READ_ALL, directory)}")
        print(f"  first analyze {measure(*analyze)}; repeat {measure(*analyze)}", flush=True)
        subprocess.run([sys.executable, __file__, directory, "--app"], check=True)


if __name__ == "__main__":
    (open_and_pan if "--app" in sys.argv else main)(Path(sys.argv[1]))
