"""Small stations, and one instrument at a time on its simulator."""

import datetime as dt
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from sundust.acquisition.clock import SimulatedClock
from sundust.acquisition.station.connection import connect
from sundust.acquisition.station.simulated import campaign_world, racing_station
from sundust.acquisition.store.writer import Writer
from sundust.config import load_config, parse_config, preset_text
from sundust.instruments.simulators.faults import Faults
from sundust.instruments.simulators.rig import Rig
from sundust.instruments.simulators.world import World
from sundust.instruments.wiring import wire

NOON = dt.datetime.fromisoformat("2016-05-11T12:00+02:00").timestamp()
SUNDUST = [sys.executable, "-P", "-m", "sundust.cli"]

BASE = """
name = "Test"
site = { latitude = -30.2, longitude = 24.1, timezone = "Africa/Johannesburg", tilt = 30, azimuth = 0 }
groups = { soiled = { cleaning = "never" }, clean = { cleaning = "wet" } }
[module_types]
panel = { technology = "Si", v_oc = 22.2, i_sc = 8.65, v_mp = 17.9, i_mp = 8.09, area = 1, gamma_pdc = -0.0043 }
cell = { technology = "cell", v_oc = 5.0, i_sc = 0.5, v_mp = 4.1, i_mp = 0.46, area = 0.012, gamma_pdc = -0.004 }
"""


def preset(name, *replacements):
    text = preset_text(name)
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return parse_config(text)


def every_driver():
    return load_config(Path(__file__).with_name("every_driver.toml"))


def one_instrument(driver, settings="", wiring="", module_type="panel", address="socket://127.0.0.1:1"):
    return parse_config(
        f'{BASE}\n[modules.m]\ntype = "{module_type}"\ngroup = "soiled"\n{wiring}\n'
        f"[simulation]\nclear_share = 1\nrain_mm = {{ 05-12 = 8 }}\n"
        f"[instruments.it]\ndriver = \"{driver}\"\naddress = '{address}'\n{settings}"
    )


class Mounted(NamedTuple):
    driver: Any
    device: Any
    rig: Rig
    clock: SimulatedClock

    @property
    def world(self):
        return self.rig.world


def mount(
    driver, settings="", wiring="", module_type="panel", *, faults=None, start=NOON, address="socket://127.0.0.1:1"
):
    """A connected driver whose simulator stands in clear midday sun."""
    config = one_instrument(driver, settings, wiring, module_type, address)
    clock = SimulatedClock(start)
    rig = Rig(World(config, start), clock.monotonic, faults)
    made = wire(config)["it"].make_driver(rig.cable_of("it").port(clock), clock)
    connect(made)
    return Mounted(made, rig.devices["it"], rig, clock)


class At:
    """A station task that does something once, at a true time."""

    def __init__(self, clock, time, action):
        self._clock, self._time, self._action = clock, time, action

    def wait(self, now):
        return self._time - self._clock.monotonic()

    def run(self, now):
        self._time = float("inf")
        self._action()

    def finish(self):
        pass


def race(config, directory, start, seconds, *, faults=None, script=lambda rig, clock, station: ()):
    """Run on the simulated clock. `script` gives (seconds from the start, action) pairs. Returns the rig."""
    with Writer(directory) as writer:
        clock = SimulatedClock(start)
        rig = Rig(campaign_world(config, writer, start), clock.monotonic, faults or Faults())
        station = racing_station(rig, writer, clock, start + seconds)
        for number, (delay, action) in enumerate(script(rig, clock, station)):
            station.add_task(f"script {number}", At(clock, start + delay, action))
        station.run(lambda: False, lambda: None)
    return rig


def sundust(*arguments, **options):
    command = [*SUNDUST, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=300, **options)
