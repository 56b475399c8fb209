"""What a 24-module station costs the PC. Linux only, as it reads /proc.

python benchmarks/station_cost.py days [N]       time and memory per simulated day through the drivers (30)
python benchmarks/station_cost.py real-time [S]  share of a core against `sundust simulate`, over S seconds (600)
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sundust.acquisition.station import run_station
from sundust.acquisition.station.run import Progress
from sundust.config import parse_config, preset_text

SUNDUST = [sys.executable, "-P", "-m", "sundust.cli"]


def megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def days(scratch: Path, count: int = 30) -> None:
    marks = [(time.perf_counter(), 0.0)]

    def mark(progress: Progress) -> None:
        if (progress.share_done or 0) * count >= len(marks):
            marks.append((time.perf_counter(), megabytes()))
            print(f"day {len(marks) - 1}: {marks[-1][0] - marks[-2][0]:.1f} s, {marks[-1][1]:.0f} MB", flush=True)

    config = parse_config(preset_text("kalkbult"))
    run_station(config, scratch, simulate=True, start="2016-07-01", until=f"2016-07-{count + 1:02d}", on_progress=mark)


def real_time(scratch: Path, seconds: int = 600) -> None:
    def core_seconds(process: subprocess.Popen[bytes]) -> float:
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    config, served = scratch / "kalkbult.toml", scratch / "served.toml"
    config.write_text(preset_text("kalkbult"), encoding="utf-8")
    serve = [*SUNDUST, "simulate", config, "--out", served, "--start", "2016-05-11T12:00", "--json"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE) as simulator:
        json.loads(simulator.stdout.readline())
        with subprocess.Popen([*SUNDUST, "run", served, scratch / "campaign"]) as run:
            time.sleep(seconds)
            print(f"{core_seconds(run) / seconds:.2%} of one core over {seconds} s, start-up included")
            run.terminate()
        simulator.terminate()


if __name__ == "__main__":
    measure = {"days": days, "real-time": real_time}.get("".join(sys.argv[1:2]))
    if measure is None:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), *map(int, sys.argv[2:]))
