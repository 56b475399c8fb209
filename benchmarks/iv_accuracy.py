"""Print the I-V fit's Pmax error and interval coverage on simulated sweeps, and its agreement on public curves."""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from sundust.analysis.iv import USABLE, fit_curves
from support.cec_sweeps import CELLS_IN_SERIES, KINDS, MODULES, cec_sweeps
from support.public_data import ROOT

CURVES = 10_000
NOISES = {
    "own Isc and Voc": {"own_scale": True},
    "STC Isc and Voc": {},
    "1.2 x STC": {"current_noise": 0.0012, "voltage_noise": 0.0012},
    "STC Isc only": {"voltage_noise": 0},
}
OPTIMA = {"rtc_france": 7.73006e-4, "photowatt_pwp201": 2.05296e-3}


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |")


def simulated(conditions_known: bool) -> None:
    print(f"\n95th-percentile error (coverage), % - cells and temperature {'given' if conditions_known else 'unknown'}")
    print_row(["Sweep", *NOISES])
    failures = 0
    for module in MODULES:
        for kind in KINDS:
            cells = [f"{module}, {kind}"]
            for noise in NOISES.values():
                sweeps = cec_sweeps(module, kind, CURVES, **noise)
                known = {"cells_in_series": CELLS_IN_SERIES[module], "temp_cell": sweeps.temp_cell}
                fits = fit_curves(sweeps.voltage, sweeps.current, **(known if conditions_known else {}))
                error = np.abs(fits.p_mp - sweeps.p_mp)
                covered = np.mean(error < 1.96 * fits.p_mp_u)
                cells.append(f"{100 * np.percentile(error / sweeps.p_mp, 95):.3f} ({100 * covered:.1f})")
                failures += (~fits.status.isin(USABLE)).sum()
            print_row(cells)
    print(f"Not usable: {failures}")


def public(folder: Path) -> None:
    print()
    for name, optimum in OPTIMA.items():
        points = pd.read_csv(folder / "single" / f"{name}.csv")
        for model in ("one-diode", "two-diode"):
            rmse = fit_curves(points.voltage_v, points.current_a, model=model).rmse[0]
            print(f"{name}, {model}: RMSE {100 * (rmse / optimum - 1):+.3f} % from the one-diode optimum")

    for name in ("sandia_mitsubishi_outdoor", "sdle_outdoor_2019", "sdle_sunfarm_2013-12-29"):
        table = pd.read_csv(folder / f"{name}.csv")
        curves = [[np.array(row.split(), float) for row in table[key]] for key in ("voltage_v", "current_a")]
        fits = fit_curves(*curves)
        print(f"{name}: " + ", ".join(f"{n} {status}" for status, n in fits.status.value_counts().items() if n))
        if name.startswith("sandia"):
            thinned = [[row[np.linspace(0, len(row) - 1, 20).round().astype(int)] for row in rows] for rows in curves]
            for label, p_mp in (("all points", fits.p_mp), ("20 points", fit_curves(*thinned).p_mp)):
                error = np.abs(p_mp / (table.imp_a * table.vmp_v) - 1)
                print(f"  {label}: 95 % of Pmax within {100 * np.percentile(error, 95):.3f} % of the source's")


if __name__ == "__main__":
    simulated(conditions_known=False)
    simulated(conditions_known=True)
    if (ROOT / "iv").exists():
        public(ROOT / "iv")
    else:
        print("\nSkipped the public curves: point SUNDUST_TEST_DATA at them.")
