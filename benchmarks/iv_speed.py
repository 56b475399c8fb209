"""Time the batch I-V fit against pvlib's astm_e1036 on the same sweeps. Exits 1 if it is under 300 times faster."""

import os
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from pvlib.ivtools.utils import astm_e1036

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from sundust.analysis.iv import fit_curves
from support.cec_sweeps import KINDS, cec_sweeps

CURVES, REFERENCE_CURVES, TARGET = 50_000, 200, 300


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def run_reference(voltage: np.ndarray, current: np.ndarray) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns of an ill-conditioned polynomial on sparse knees
        for v, i in zip(voltage, current, strict=True):
            astm_e1036(v, i)


def main() -> int:
    start = time.perf_counter()
    fit_curves(np.zeros(20), np.zeros(20))
    print(f"First call (compiles, or loads the cache): {time.perf_counter() - start:.1f} s on {os.cpu_count()} cores")

    ratios = []
    print(f"{'20-point sweeps':<16}{'fit_curves':>14}{'astm_e1036':>14}{'ratio':>8}")
    for kind in KINDS:
        sweeps = cec_sweeps("poly-Si", kind, CURVES)
        ours = best_seconds(partial(fit_curves, sweeps.voltage, sweeps.current)) / CURVES
        few = sweeps.voltage[:REFERENCE_CURVES], sweeps.current[:REFERENCE_CURVES]
        theirs = best_seconds(partial(run_reference, *few)) / REFERENCE_CURVES
        ratios.append(theirs / ours)
        print(f"{kind:<16}{ours * 1e6:>11.2f} µs{theirs * 1e6:>11.0f} µs{ratios[-1]:>8.0f}")

    night = np.random.default_rng(0).normal(size=(2, CURVES, 20)) * np.array([0.04, 0.009])[:, None, None]
    print(f"{'dark':<16}{best_seconds(partial(fit_curves, *night)) / CURVES * 1e6:>11.2f} µs")
    return int(min(ratios) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
