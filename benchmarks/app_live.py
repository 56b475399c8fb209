"""The longest stall of the app's UI thread during a live run: python benchmarks/app_live.py [SECONDS]

The 24-module station has half a year behind it, and sweeps 60 times as often as usual.
"""

import gc
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QPushButton

from sundust.acquisition.demo.backfill import backfill, history_events
from sundust.acquisition.station.simulated import campaign_world
from sundust.acquisition.station.stopping import stop_run
from sundust.acquisition.store.layout import event
from sundust.acquisition.store.writer import Writer
from sundust.config import parse_config, preset_text
from sundust.gui.app.window import Window

TARGET_MS = 100


def write_campaign(directory: Path) -> None:
    """It ends now, at the longitude where it is noon."""
    now = time.time()
    text = preset_text("kalkbult").replace("longitude = 24.1", f"longitude = {180 - now % 86400 / 240:.1f}")
    config, start = parse_config(text), now - 183 * 86400
    with Writer(directory) as writer:
        writer.append(history_events(world := campaign_world(config, writer, start), start, now))
        backfill(world, writer, start, now, lambda _: None)
        writer.append([event(now, "config", text=text.replace("sweep_interval_s = 600", "sweep_interval_s = 10"))])


def stalls_until(done: Callable[[], object]) -> np.ndarray:
    """The gaps between the ticks of a 5 ms timer, in ms: by the clock, and in the UI thread's processor time.

    The second says what the app itself costs when other programs keep the PC busy.
    """
    loop, timer = QEventLoop(), QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    ticks = [(time.perf_counter(), time.thread_time())]

    def tick() -> None:
        ticks.append((time.perf_counter(), time.thread_time()))
        if ticks[-1][0] - ticks[0][0] > 3600 or done():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return 1000 * np.diff(ticks, axis=0).T


def report(name: str, gaps: np.ndarray) -> None:
    stalls, own = gaps
    over = (stalls > TARGET_MS).sum()
    print(
        f"{name:24} {stalls.sum() / 1000:5.1f} s: longest stall {stalls.max():4.0f} ms, {over} over {TARGET_MS} ms; "
        f"most processor time in one {own.max():3.0f} ms"
    )


def main(seconds: float) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.set_threshold(50_000)  # as the sundust command does
    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        write_campaign(directory := Path(scratch, "campaign"))
        window = Window(QSettings(str(Path(scratch, "settings.ini")), QSettings.Format.IniFormat))
        window.resize(1366, 768)
        window.show()
        view = window.view("Station")
        window.shell.open(directory, "Station")
        report("Opening, first analysis", stalls_until(lambda: view.dashboard and view.dashboard.modules.lowest.text()))
        board = view.dashboard
        try:
            next(one for one in board.findChildren(QPushButton) if one.text() == "Start").click()
            end = time.monotonic() + seconds
            report("Live run", stalls_until(lambda: time.monotonic() > end))
            assert board.scene.day.running and time.time() - board.sweep.time < 30, "the view did not follow the run"
            window.shell.data_changed.emit()
            end = time.monotonic() + 10
            report("Live run, reanalysing", stalls_until(lambda: time.monotonic() > end))
        finally:
            stop_run(directory)
            window.shell.tasks.shut_down()
    application.quit()


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 60)
