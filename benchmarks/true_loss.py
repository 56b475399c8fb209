"""The default station method on generated years with a known loss: python benchmarks/true_loss.py [SEEDS]"""

import dataclasses
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.field_scores import scored
from support.field_station import CASES


def main(seeds: int) -> int:
    """Every second seed has no rain gauge, and dust that takes more at a slant."""
    print("| Case | True loss (%) | Largest error | Largest ± | Largest daily RMS (wanted) | Fewest days |")
    missed, headline, daily = False, [], []
    for number, (name, (case, wanted)) in enumerate(CASES.items()):
        harder = dataclasses.replace(case, rain_gauge=False, angle_dependence=0.3)
        variants = [(harder if seed % 2 else case, 1000 * (number + 1) + seed) for seed in range(seeds)]
        scores = [scored(*variant) for variant in variants]
        error, margin, rms = np.max([(abs(one.error), 2 * one.u, one.rms) for one in scores], axis=0)
        days, loss = min(one.daily_error.count() for one in scores), np.mean([one.true_loss for one in scores])
        print(f"| {name} | {loss:.1f} | {error:.2f} | {margin:.2f} | {rms:.2f} ({wanted}) | {days} |", flush=True)
        missed |= error > 0.3 or margin > 1 or rms > wanted or days < 340
        for variant, seed in variants:
            aged = scored(variant, seed + 500, ageing_scatter=0.003)
            headline.append(abs(aged.error) < 2 * aged.u)
            daily.append((aged.daily_error.abs() < 2 * aged.daily_u).mean())
    print(f"With modules that age unalike, 95 % intervals cover {np.mean(headline):.0%} of {len(headline)} mean losses")
    print(f"and {np.mean(daily):.0%} of their days.")
    return missed or not (0.9 <= np.mean(headline) <= 0.99 and 0.9 <= np.mean(daily) <= 0.99)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 10))
