"""`sundust plant --json` on a CSV of 583 arrays × 812 days of 10-minute rows, in a process of its own.

Exits 1 over 2 minutes or 2 GB, or if the rates are wrong. Linux only, for the peak memory.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import SUNDUST, cost

ARRAYS, DAYS, MOST_SECONDS, MOST_MEGABYTES = 583, 812, 120, 2000
RATES = np.linspace(0.05, 0.3, ARRAYS)


def write(file: Path) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.plants import simulated_plant

    plant, random = simulated_plant(DAYS, rate=0), np.random.default_rng(0)
    periods, layout = random.integers(20, 60, ARRAYS), "%s" + ",%.1f" * (ARRAYS + 2) + "\n"
    with file.open("w") as out:
        out.write(",".join(["time", "poa_global", "temp_module", *(f"inv{number}" for number in range(ARRAYS))]) + "\n")
        for day, rows in plant.groupby("day"):
            ratios = (1 - RATES / 100 * (day % periods)) * random.normal(1, 0.004, ARRAYS)
            power = np.outer(rows["power"], ratios) * random.normal(1, 0.005, (len(rows), ARRAYS))
            table = np.column_stack([rows["poa_global"], rows["temp_module"], power]).tolist()
            out.writelines(layout % (moment, *values) for moment, values in zip(rows.index, table, strict=True))


def main(folder: Path) -> bool:
    write(file := folder / "fleet.csv")
    arguments = ("plant", file, "--power", "inv*", "--gamma", "-0.004", "--json")
    seconds, megabytes = cost(*SUNDUST, *arguments, out=folder / "out.json")
    series = json.loads((folder / "out.json").read_text())["series"]
    error = np.median(abs(np.array([one["soiling_rate"] for one in series]) / RATES - 1))
    print(
        f"{ARRAYS} arrays × {DAYS} days, {file.stat().st_size / 1e6:.0f} MB of CSV: {seconds:.0f} s, "
        f"{megabytes:.0f} MB; median rate error {error:.1%}; "
        f"{sum(bool(one['checks']) for one in series)} arrays with a false alarm"
    )
    return seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES and error < 0.1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
