"""Released JSON keys stay. After adding one, run with SUNDUST_RECORD=1 to record it."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from sundust.config import preset_text
from support.commands import as_json
from support.plants import sawtooth, simulated_plant
from support.sample_files import FILES
from support.translation import curve_table

RECORD = Path(__file__).parent / "fixtures" / "json-keys.txt"
KEYED_BY_DATA = {"iv_curves_by_status", "values", "header"}
COMMANDS = [
    "check station.toml --simulate",
    "run station.toml campaign --simulate --start 2026-06-01T12:00 --until 2026-06-01T12:10",
    "log campaign cleaning all --at 2026-06-01T08:00",
    "status campaign",
    "verify campaign",
    "export campaign out.h5",
    "report campaign",
    "analyze DEMO",
    "analyze BENCH",
    "bench list BENCH",
    "optics BENCH",
    "optics soiled.csv --clean clean.csv",
    "optics --example weeks --predict 50",
    "dust BENCH",
    "dust --example glass",
    "dust --example elements",
    "fit curve.csv",
    "fit scans_20260601_1200_950Wm2_45C.csv",
    "translate curves.csv",
    "convert logger.dat",
    "import logger.dat imported --tz UTC",
    "station ratio.csv --cpr cpr --cleaning-log log.csv",
    "plant plant.csv --power power",
    "clean-plan --rate 0.2 --daily-yield 5 --price 80 --cost 0.5",
]


def keys_in(value, path):
    """Each object's keys, after the path to it."""
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item, f"{path}[]")}
    if not isinstance(value, dict) or path.rpartition(".")[2] in KEYED_BY_DATA:
        return set()
    return {(path, name) for name in value}.union(*(keys_in(item, f"{path}.{name}") for name, item in value.items()))


def write_inputs():
    Path("station.toml").write_text(preset_text("two-module"), encoding="utf-8")
    Path("logger.dat").write_bytes(FILES["toa5"])
    Path("log.csv").write_text("date\n2021-02-20\n")
    volts, nm, ratio = np.linspace(0, 38, 30), np.arange(350, 1101, 50), sawtooth(120)
    pd.DataFrame({"voltage": volts, "current": 8 - 8 * np.exp((volts - 38) / 2)}).to_csv("curve.csv", index=False)
    scan = pd.read_csv("curve.csv").rename(columns={"current": "J (mA/cm2)"})
    pd.concat([scan, scan[::-1]]).to_csv("scans_20260601_1200_950Wm2_45C.csv", index=False)
    curve_table().to_csv("curves.csv", index=False)
    for name, level in (("soiled", 0.9), ("clean", 0.92)):
        pd.DataFrame({"wavelength_nm": nm, "transmittance": level}).to_csv(f"{name}.csv", index=False)
    pd.DataFrame({"soiling_ratio": ratio, "cpr": ratio, "rain_mm": 9 * (ratio.diff() > 0.03)}).to_csv("ratio.csv")
    simulated_plant()[["power", "poa_global", "temp_module"]][:10_000].to_csv("plant.csv")


def test_no_released_key_has_gone_and_every_new_one_is_deliberate(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sundust.instruments.links.ports.serial_ports", lambda: [("COM3", "USB serial", "A1")])
    write_inputs()
    folders, now = {"DEMO": demo, "BENCH": demo / "bench"}, set()
    for words in map(str.split, COMMANDS):
        now |= keys_in(as_json(*(folders.get(word, word) for word in words)), words[0])
    lines = map(str.split, RECORD.read_text(encoding="utf-8").splitlines())
    released = {(path, name) for path, *names in lines for name in names}
    assert released - now == set()
    if os.environ.get("SUNDUST_RECORD"):
        by_path = pd.DataFrame(sorted(now)).groupby(0)[1].agg(" ".join)
        RECORD.write_text("".join(f"{path} {names}\n" for path, names in by_path.items()), encoding="utf-8")
    else:
        assert now - released == set(), __doc__
