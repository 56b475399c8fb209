import numpy as np
import pytest

from sundust.acquisition.clock import SimulatedClock
from sundust.acquisition.station.simulated import campaign_world, racing_station
from sundust.acquisition.station.status import campaign_status
from sundust.acquisition.store import Campaign
from sundust.acquisition.store.writer import Writer
from sundust.instruments import Flag
from sundust.instruments.simulators.faults import FAULT_KINDS, Faults
from sundust.instruments.simulators.rig import Rig
from support.stations import NOON, every_driver, preset, race
from support.truth import judge_campaign


def seconds(frame):
    return frame.index.as_unit("ns").asi8 / 1e9 - NOON


def events(directory, kind):
    return [(event.subject, event.text) for event in Campaign(directory).contents().of_kind(kind)]


@pytest.mark.parametrize(("config", "hours"), [(preset("kalkbult"), 5), (every_driver(), 10)])
def test_a_short_soak(tmp_path, config, hours):
    faults = Faults(0.02, seed=7)
    rig = race(config, tmp_path, NOON + 86400 - 3 * 3600, hours * 3600, faults=faults)
    assert set(faults.injected) == set(FAULT_KINDS)
    assert judge_campaign(tmp_path, rig.world).wrong == []
    assert Campaign(tmp_path).contents().sweeps >= 0.99 * 6 * hours * len(rig.world.config.modules)
    assert not any(getattr(device, "drawing", False) for device in rig.devices.values())


@pytest.mark.parametrize("dead", ["pyranometer", "load1"])
@pytest.mark.parametrize("how", ["unplugged", "off"])
def test_a_dead_instrument_delays_no_other_and_its_gap_stays_a_gap(tmp_path, dead, how):
    def script(rig, clock, station):
        cable = rig.cable_of(dead)
        return [(590, lambda: cable.unplug(1500) if how == "unplugged" else cable.cut_power(rig.devices[dead], 1500))]

    race(preset("two-module"), tmp_path, NOON, 3600, script=script)
    campaign = Campaign(tmp_path)
    assert seconds(campaign.sweeps("clean")) == pytest.approx(np.arange(6) * 600, abs=0.51)
    assert [subject for subject, _ in events(tmp_path, "fault") + events(tmp_path, "recovery")] == [dead, dead]
    if dead == "pyranometer":
        rows = seconds(campaign.readings(dead, "poa_global"))
        assert not ((rows > 600) & (rows < 2090)).any()
        assert rows[-1] == 3600
        assert list(campaign.sweeps("clean")["poa_before"].isna()) == [False, True, True, True, False, False]
    else:
        assert list(seconds(campaign.sweeps("soiled")) // 600) == [0, 3, 4, 5]  # slot 3 is made up for, late


def test_the_last_reading_of_a_dead_sensor_is_its_last_answer(tmp_path):
    def script(rig, *_):
        return [(62, lambda: rig.cable_of("pyranometer").unplug(999))]

    race(preset("two-module"), tmp_path, NOON, 300, script=script)
    read_at = {one.name: f"{one.last_reading:%H:%M:%S}" for one in campaign_status(tmp_path).instruments}
    assert read_at["pyranometer"] == "12:01:00"


def test_a_load_that_restarts_during_a_sweep_sweeps_again(tmp_path):
    def script(rig, clock, station):
        return [(1.2, lambda: rig.cable_of("load1").cut_power(rig.devices["load1"], 1))]

    race(preset("two-module"), tmp_path, NOON, 300, script=script)
    (current,) = Campaign(tmp_path).sweeps("soiled")["current"]
    assert (current > 1).sum() == 19


def test_a_load_that_was_cut_off_while_drawing_is_opened_as_soon_as_it_is_back(tmp_path):
    drawing = []

    def script(rig, clock, station):
        look = lambda: drawing.append(rig.devices["load1"].drawing)  # noqa: E731
        return [(1, lambda: rig.cable_of("load1").unplug(100)), (50, look), (200, look)]

    race(preset("two-module"), tmp_path, NOON, 300, script=script)
    assert drawing == [True, False]


def test_a_load_that_cant_be_reached_at_the_end_is_reported(tmp_path):
    race(
        preset("two-module"),
        tmp_path,
        NOON,
        60,
        script=lambda rig, *_: [(1, lambda: rig.cable_of("load1").unplug(999))],
    )
    assert any("may still draw" in problem for problem in campaign_status(tmp_path).problems)


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
def test_loads_are_opened_at_the_start_and_when_the_run_dies(tmp_path, error):
    config = preset("two-module", ("points = 20", "points = 1000"), (', load = "load2"', ""))
    with Writer(tmp_path) as writer:
        clock = SimulatedClock(NOON)
        rig = Rig(campaign_world(config, writer, NOON), clock.monotonic)
        rig.devices["load2"].state["INP"] = "1"

        def die_while_drawing():
            if rig.devices["load1"].drawing:
                raise error

        with pytest.raises(error):
            racing_station(rig, writer, clock, NOON + 86400).run(lambda: False, die_while_drawing)
    assert not rig.devices["load1"].drawing
    assert not rig.devices["load2"].drawing
    assert events(tmp_path, "stop") == [("", "The run ended with an error.")]


def test_a_sweep_stops_short_of_a_limit(tmp_path):
    config = preset("two-module", ("max_power = 200\n", "max_power = 146\n"))
    seen = []

    def script(rig, clock, station):
        rig.world.modules["clean"]._parameters["I_L_ref"] *= 1.3
        device, answer = rig.devices["load2"], rig.devices["load2"].answer
        device.answer = lambda line: (answer(line), seen.append(np.prod(device._operating_point())))[0]
        return []

    race(config, tmp_path, NOON, 1200, script=script)
    assert 100 < max(seen) <= 146
    assert list(Campaign(tmp_path).sweeps("clean")["flags"]) == [Flag.INCOMPLETE] * 2
    assert ["max_power = 146" in text for _, text in events(tmp_path, "fault")] == [True]


def test_two_loads_that_change_places_are_refused(tmp_path):
    def script(rig, clock, station):
        one, two = rig.cable_of("load1"), rig.cable_of("load2")

        def swap():
            one.devices[0].mounting, two.devices[0].mounting = two.devices[0].mounting, one.devices[0].mounting
            one.unplug(5), two.unplug(5)

        return [(300, swap)]

    race(preset("two-module"), tmp_path, NOON, 1800, script=script)
    status = campaign_status(tmp_path)
    assert status.iv_curves == 2
    assert ["swapped" in problem for problem in status.problems] == [True, True]


@pytest.mark.parametrize(
    ("registers", "flag", "after_s"),
    [({3: 2}, Flag.INSTRUMENT, 0), ({5: 3000}, Flag.RANGE, 0), ({5: 800}, Flag.STUCK, 2700)],
)
def test_bad_readings_are_flagged_and_become_one_event(tmp_path, registers, flag, after_s):
    def script(rig, clock, station):
        device, healthy = rig.devices["pyranometer"], rig.devices["pyranometer"].registers
        return [(61, lambda: setattr(device, "registers", lambda: healthy() | registers))]

    race(preset("two-module"), tmp_path, NOON, 3600, script=script)
    campaign = Campaign(tmp_path)
    rows = campaign.readings("pyranometer", "poa_global")
    assert all(rows["flags"][seconds(rows) > after_s + 120] & int(flag))
    assert rows["flags"].iloc[0] == 0
    assert np.isnan(campaign.sweeps("clean")["poa_before"].iloc[-1])
    assert sum(text.startswith("poa_global") for _, text in events(tmp_path, "fault")) == 1
