"""Compares what a campaign stored as good with the simulated world."""

from typing import NamedTuple

import numpy as np

from sundust.acquisition.store import Campaign
from sundust.instruments.simulators.met_one_mso import UPDATE_S
from sundust.instruments.simulators.world import NOISE

# Six standard deviations of noise, and half of the coarsest step in which an instrument reports.
_SIGMAS = 6
_HALF_STEP = {"poa_global": 0.5, "temp_air": 0.05, "wind_speed": 0.05, "relative_humidity": 0.5, "pressure": 5}


class Verdict(NamedTuple):
    checked: int
    wrong: list


def _seconds(index):
    return index.as_unit("ns").asi8 / 1e9


def judge_campaign(directory, world):
    campaign, checked, wrong = Campaign(directory), 0, []
    for kind, *names in campaign.contents().tables:
        judge = _judge_sweeps if kind == "sweeps" else _judge_readings
        for is_right, description in judge(campaign, world, *names):
            checked += 1
            wrong += [] if is_right else [description]
    return Verdict(checked, wrong)


def _tolerance(quantity):
    return _SIGMAS * NOISE[quantity] + _HALF_STEP[quantity]


def _judge_readings(campaign, world, instrument, quantity):
    rows = campaign.readings(instrument, quantity).query("flags == 0")
    if quantity == "rain":
        yield rows["value"].sum() <= world.rain_total(_seconds(rows.index)[-1] + 10) + 1e-6, (instrument, "rain")
    if quantity not in _HALF_STEP:
        return
    # The simulated MSO repeats its values for a while, so the record before a lost one can be that much older.
    held = UPDATE_S * (world.config.instruments[instrument].driver == "met-one-mso")
    for end, row in zip(_seconds(rows.index), rows.itertuples(), strict=True):
        times = np.arange(end - row.duration - held, end + 6, 5)
        true = np.array([world.sky.at(quantity, time) for time in times]) * world.gain(instrument, quantity)
        margin = _tolerance(quantity)
        yield true.min() - margin <= row.min <= row.value + 1e-6 <= row.max + 2e-6 <= true.max() + margin, row


def _judge_sweeps(campaign, world, module):
    config, rows = world.config, campaign.sweeps(module).query("flags == 0")
    load, rated = config.modules[module].load, config.type_of(module)
    pyranometer = world.gain("pyranometer", "poa_global")
    for start, row in zip(_seconds(rows.index), rows.itertuples(), strict=True):
        end = start + row.duration
        voltage, current = row.voltage / world.gain(load, "voltage"), row.current / world.gain(load, "current")
        dv, di = _SIGMAS * NOISE["load"] * rated.v_oc, _SIGMAS * NOISE["load"] * rated.i_sc
        if config.instruments[load].driver == "iv-swinger2":
            dv, di = dv + 0.013, di + 0.002  # half a count
        curves = [world.curve(module, second) for second in range(int(start), int(end) + 2)]
        for v, i in zip(voltage[~np.isnan(voltage)], current, strict=False):
            low, high = min(c.current_at(v + dv) for c in curves), max(c.current_at(v - dv) for c in curves)
            yield low - di <= i <= high + di and v - dv <= max(c.v_oc for c in curves), (module, start, v, i)
        for value, time in ((row.poa_before, start), (row.poa_after, end)):
            true = [pyranometer * world.sky.at("poa_global", time + shift) for shift in (-0.7, 0, 0.7)]
            margin = _tolerance("poa_global")
            yield np.isnan(value) or min(true) - margin <= value <= max(true) + margin, (module, time, value)
        if not np.isnan(row.temp_module):
            true = [world.temp_module(module, end + shift) + world.temperature_offset(module) for shift in (0, 20)]
            margin = _SIGMAS * NOISE["temp_module"] + 0.04
            yield min(true) - margin <= row.temp_module <= max(true) + margin, (module, end, row.temp_module)
