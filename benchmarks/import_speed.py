"""`sundust import` of a clean CSV against pandas.read_csv with dates parsed, each in a process of its own.

Each figure is the median of nine turns.
Exits 1 if five million rows take over twice pandas' time. Linux only, for the peak memory.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from processes import SUNDUST, cost

ROWS, TARGET = 5_000_000, 2
WRITE = """
import sys, numpy as np, pandas as pd
rows, random = int(sys.argv[2]), np.random.default_rng(0)
limits = {"poa_global": 1100, "temp_module": 60, "temp_air": 35, "wind_speed": 12}
table = pd.DataFrame({name: random.uniform(0, high, rows).round(2) for name, high in limits.items()})
table.set_index(pd.date_range("2015-01-01", periods=rows, freq="min", name="time")).to_csv(sys.argv[1])
"""
PEER = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"


def compare(scratch: Path, rows: int) -> float:
    file, campaign = scratch / "series.csv", scratch / "campaign"
    cost("-c", WRITE, file, rows)
    ours, peers = [], []
    for _ in range(9):
        peers.append(cost("-c", PEER, file))
        ours.append(cost(*SUNDUST, "import", file, campaign, "--tz", "Africa/Johannesburg"))
        shutil.rmtree(campaign)
    own, peer = (sorted(costs)[len(costs) // 2] for costs in (ours, peers))
    ratio = own.seconds / peer.seconds
    print(f"{rows:,} rows: {own}; pandas {peer}; {ratio:.2f} times")
    return ratio


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        ratios = [compare(Path(folder), rows) for rows in (ROWS // 10, ROWS)]
    sys.exit(ratios[-1] > TARGET)
