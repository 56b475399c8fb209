"""Score the default soiling estimator beside Skomedal's method and RdTools, on seeded series with a known answer."""

import argparse
import importlib.util
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from sundust.analysis.plant import skomedal_soiling
from sundust.analysis.soiling import SoilingResult, estimate_soiling
from support.soiling_series import Truth, crews, score, showers

Method = Callable[[Truth], SoilingResult]


def ours(truth: Truth) -> SoilingResult:
    return estimate_soiling(truth.index, insolation=truth.insolation)


def skomedal(truth: Truth) -> SoilingResult:
    return skomedal_soiling(truth.index, insolation=truth.insolation)


def srr(truth: Truth, **options: int) -> SoilingResult:
    from rdtools.soiling import SRRAnalysis

    analysis = SRRAnalysis(truth.index / truth.index.quantile(0.95), truth.insolation)
    ratio, interval, details = analysis.run(confidence_level=95, **options)
    lines = details["soiling_interval_summary"].query("valid")
    rate = -100 * np.average(lines.soiling_rate, weights=lines.length)
    cleaned = analysis.daily_df.index[analysis.daily_df.clean_event]
    return SoilingResult("good", ratio, tuple(interval), rate, cleanings=_first_days(cleaned))


def cods(truth: Truth) -> SoilingResult:
    from rdtools.soiling import CODSAnalysis

    analysis = CODSAnalysis(truth.index / truth.index.quantile(0.95))
    analysis.run_bootstrap(reps=16, confidence_level=95)  # the default, 512, takes many minutes a series
    days = analysis.result_df
    ratio, low, high = (
        np.average(days[name].fillna(1), weights=truth.insolation) for name in ("soiling_ratio", "SR_low", "SR_high")
    )
    cleaned = _first_days(days.index[days.cleaning_events > 0.5])
    return SoilingResult("good", ratio, (low, high), -100 * days.soiling_rates.mean(), cleanings=cleaned)


def _first_days(days: pd.DatetimeIndex) -> list:
    """RdTools may flag several days running for one cleaning."""
    return [day.date() for day in days if day - pd.Timedelta(days=1) not in days]


def report(name: str, method: Method, truths: list[Truth]) -> None:
    start = time.process_time()
    results = [method(truth) for truth in truths]
    seconds = (time.process_time() - start) / len(truths)
    figures = "  ".join(f"{key} {value:.3f}" for key, value in score(truths, results).items())
    print(f"{name:<22} n {len(truths):<4} {figures}  CPU s {seconds:.3f}", flush=True)


def hard_cases(count: int) -> None:
    outages = [crews(seed) for seed in range(count)]
    for truth in outages:
        truth.index.iloc[500:520] = 0.0
    for name, truths in {
        "no soiling": [crews(seed, rate=0) for seed in range(count)],
        "20-day outage": outages,
        "8 % dust storm": [showers(1000 + seed, storm=(400, 0.08)) for seed in range(count)],
        "weekly cleaning": [showers(1000 + seed, period=7) for seed in range(count)],
    }.items():
        results = [ours(truth) for truth in truths]
        errors = 100 * np.abs([r.mean_soiling_ratio - t.mean_ratio for r, t in zip(results, truths, strict=True)])
        found = np.mean([len(result.cleanings) for result in results])
        print(
            f"{name:<22} n {count:<4} ratio_error {errors.mean():.3f}  worst {errors.max():.3f}  cleanings {found:.1f}"
        )


def fleet() -> None:
    truths, start = [crews(seed, 812) for seed in range(583)], time.perf_counter()
    with ProcessPoolExecutor() as pool:
        list(pool.map(ours, truths, chunksize=20))
    print(f"583 series of 812 days on all cores: {time.perf_counter() - start:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=200, help="for the fast methods")
    parser.add_argument("--srr", type=int, default=4, help="series for RdTools SRR")
    parser.add_argument("--cods", type=int, default=1, help="series for RdTools CODS")
    counts = parser.parse_args()
    warnings.simplefilter("ignore")
    ours(showers(0))  # compiles
    if counts.series:
        report("ours, tuning family", ours, [showers(seed) for seed in range(counts.series)])
        for name, method in (("ours", ours), ("Skomedal", skomedal)):
            report(name, method, [crews(seed) for seed in range(counts.series)])
        hard_cases(max(counts.series // 4, 1))
        fleet()
    if importlib.util.find_spec("rdtools") is None:
        print("RdTools is not installed: pip install -e .[bench]")
        return
    for count, peers in (
        (counts.srr, {"SRR": srr, "SRR, day_scale=9": partial(srr, day_scale=9)}),
        (counts.cods, {"CODS": cods}),
    ):
        for name, method in ({"ours, same series": ours, **peers} if count else {}).items():
            report(name, method, [crews(seed) for seed in range(count)])


if __name__ == "__main__":
    main()
