import sys
import types

import numpy as np
import pytest

from sundust.acquisition.station.connection import connect
from sundust.instruments import Flag, InstrumentError
from sundust.instruments.errors import Refused
from sundust.instruments.simulators.bench import Glass
from sundust.instruments.simulators.faults import Faults
from sundust.instruments.wiring import wire
from support.stations import mount, one_instrument
from support.transcript import transcript

NAN = pytest.approx(np.nan, nan_ok=True)


def test_mettler_identity_after_a_stream():
    exchanges = [
        (b"@\r\n", b'S D    -0.6800 g\r\nI4 A "B207696838"\r\n'),
        (b"I2\r\n", b'I2 A "WXS205SDU WXA-Bridge 220.00900 g"\r\n'),
    ]
    with transcript("mettler-toledo", exchanges) as balance:
        assert balance.identify()[1:3] == ("WXS205SDU WXA-Bridge", "B207696838")


@pytest.mark.parametrize(
    ("driver", "reply", "expected"),
    [
        ("mettler-toledo", b"S S     100.00 g", (100_000, Flag.GOOD)),
        ("mettler-toledo", b"S D    -0.6800 g", (-680, Flag.UNSTABLE)),
        ("mettler-toledo", b"S S      12.30 mg", (12.3, Flag.GOOD)),
        ("mettler-toledo", b"S +", (NAN, Flag.OVERLOAD)),
        ("mettler-toledo", b"S S  Error 10b", (NAN, Flag.INSTRUMENT)),
        ("radwag", b"SI ?       18.5 kg ", (18.5e6, Flag.UNSTABLE)),
        ("radwag", b"SI A\r\nSI   -      8.5 g  ", (-8500, Flag.GOOD)),
        ("radwag", b"SI      12.3456 g  ", (12345.6, Flag.GOOD)),
        ("radwag", b"SI ^   220.1000 g  ", (220_100, Flag.OVERLOAD)),
    ],
)
def test_balance_replies(driver, reply, expected):
    with transcript(driver, [(b"SI\r\n", reply + b"\r\n")]) as balance:
        assert balance.read_mass() == expected


@pytest.mark.parametrize("reply", [b"WAVE?\n500.01\r\n", b"WAVE?\r\n500.01\r\n", b"500.01\r\n"])
def test_the_cornerstone_with_and_without_its_echo(reply):
    with transcript("cornerstone", [(b"WAVE?\n", reply)]) as monochromator:
        assert monochromator.wavelength() == 500.01


def test_the_cornerstone_shuts_before_a_grating_change_and_reports_a_refusal():
    mounted, said = mount("cornerstone", "gratings = [[0, 1], [700, 2]]\nfilters = [[0, 1], [550, 3]]"), []
    answer = mounted.device.answer
    mounted.device.answer = lambda line: (said.append(line), answer(line))[1]
    mounted.driver.shine(800.12345)
    assert [line for line in said if "?" not in line] == [
        "SHUTTER C",
        "GRAT 2",
        "FILTER 3",
        "GOWAVE 800.123",
        "SHUTTER O",
    ]
    mounted.device.power_on()
    assert not mounted.driver.is_shining(800.12345)
    with pytest.raises(Refused, match="out of reach"):
        mounted.driver.shine(2000)


def test_the_lock_in_is_told_where_to_answer():
    exchanges = [(b"OUTX 0\r", b""), (b"*IDN?\r", b"Stanford_Research_Systems,SR830,s/n81768,ver1.07 \r")]
    with transcript("sr830", exchanges) as lock_in:
        assert lock_in.identify()[1:] == ("SR830", "81768", "ver1.07")


@pytest.mark.parametrize("settings", ["", "time_constant_s = 1\nslope = 6", 'input = "I1M"'])
def test_the_lock_in_ranges_and_settles_over_a_thousandfold_change(settings):
    mounted = mount("sr830", settings, faults=Faults(0.02, ["late", "lost", "garbled", "digit", "doubled"]))
    bench = mounted.world.bench
    bench.shutter_open = True
    for bench.lamp_power in [1, 0.02, 20, 1] * 5:
        signal = mounted.driver.measure_signal()
        assert (signal.value, signal.flags) == (
            pytest.approx(bench.sphere_volts(mounted.clock.now()), rel=3e-3),
            Flag.GOOD,
        )


@pytest.mark.parametrize(
    ("trouble", "flag"), [({"chopper_running": False}, Flag.UNLOCKED), ({"lamp_power": 500}, Flag.OVERLOAD)]
)
def test_the_lock_in_flags_its_trouble(trouble, flag):
    mounted = mount("sr830")
    vars(mounted.world.bench).update(trouble, shutter_open=True)
    assert mounted.driver.measure_signal().flags == flag


def test_the_lock_in_ranges_a_current_by_its_own_scale():
    clear, sample = (b"LIAS?\r", b"0\r"), (b"OUTP? 3\r", b"7.5e-009\r")
    exchanges = [(b"SENS?\r", b"20\r"), (b"OFLT?\r", b"8\r"), clear, *[sample, clear] * 3]  # 20 is 10 nA
    with transcript("sr830", exchanges, 'input = "I1M"\nsamples = 3') as lock_in:
        signal = lock_in.measure_signal()
    assert (signal.value, signal.flags) == (pytest.approx(7.5e-3), Flag.GOOD)


def test_the_smc100_homes_first():
    clear, ready = (b"1TE\r\n", b"1TE@\r\n"), (b"1TS\r\n", b"1TS000032\r\n")
    exchanges = [
        *((b"1TS\r\n", b"1TS00000A\r\n"), clear, (b"1OR\r\n", b""), clear, (b"1TS\r\n", b"1TS00001E\r\n"), ready),
        *(clear, (b"1PA47.0000\r\n", b""), clear, (b"1TS\r\n", b"1TS00003D\r\n")),
    ]
    with transcript("smc100", exchanges, "zero_deg = 2") as stage, pytest.raises(Refused, match="3D"):
        stage.turn_to(45)


def test_the_ell14_uses_its_own_pulse_count():
    identity = (b"2in", b"2IN0E1140051720231701016800023000\r\n")
    exchanges = [identity, identity, (b"2ma00004600", b"2GS02\r\n"), identity, (b"2ma00004600", b"2PO00004600\r\n")]
    with transcript("ell14", [*exchanges, (b"2gp", b"2POFFFFF072\r\n")], 'device = "2"') as stage:
        assert stage.identify()[1:3] == ("ELL14", "11400517")
        stage.turn_to(45)
        assert stage.angle() == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize("driver", ["smc100", "ell14"])
def test_a_stage_reaches_its_angle_after_a_restart(driver):
    mounted = mount(driver, "zero_deg = -20")
    mounted.device.power_on()
    mounted.driver.turn_to(10)
    assert (mounted.driver.angle(), mounted.world.bench.angle) == pytest.approx((10, 10), abs=0.01)


@pytest.mark.parametrize("power", [0.05, 1, 30])
def test_the_spectrometer_finds_its_integration_time_and_flags_saturation(power):
    mounted = mount("ocean-optics", "range_nm = [400, 1000]")
    mounted.world.bench.lamp_power, mounted.world.bench.glass = power, Glass()
    seconds = mounted.driver.best_integration()
    counts = mounted.driver.acquire(seconds)
    assert (counts.counts.max() / 65535, counts.flags) == (pytest.approx(0.75, abs=0.06), Flag.GOOD)
    assert mounted.driver.acquire(1.5 * seconds).flags == Flag.OVERLOAD


def test_a_spectrometers_first_two_reads_may_fail():
    mounted = mount("ocean-optics")
    expected = mounted.driver.acquire(0.02).counts.mean()
    mounted.driver.acquire(0.05)
    mounted.rig.faults.script.extend(["lost"] * 2)
    assert mounted.driver.acquire(0.02).counts.mean() == pytest.approx(expected, rel=0.005)
    mounted.rig.faults.script.extend(["lost"] * 3)
    with pytest.raises(InstrumentError, match="transfer error"):
        mounted.driver.acquire(0.02)


def test_seabreeze_is_opened_by_serial_number(monkeypatch):
    library = types.SimpleNamespace(
        from_serial_number=lambda serial: types.SimpleNamespace(model="HR4000", serial_number=serial)
    )
    monkeypatch.setitem(sys.modules, "seabreeze.spectrometers", types.SimpleNamespace(Spectrometer=library))
    assert connect(wire(one_instrument("ocean-optics", address="HR4C1"))["it"].make_driver())[1:3] == (
        "HR4000",
        "HR4C1",
    )


def test_the_folder_gives_only_new_whole_files(tmp_path):
    (tmp_path / "old.sed").write_text("x")
    inbox = wire(one_instrument("psr-folder", address=tmp_path))["it"].make_driver()
    connect(inbox)
    for name, text in (("new.SED", "x"), ("begun.sed", ""), ("other.txt", "x")):
        (tmp_path / name).write_text(text)
    assert (inbox.new_files(), inbox.new_files()) == ([tmp_path / "new.SED"], [])
