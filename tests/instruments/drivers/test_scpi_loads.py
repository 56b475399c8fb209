import pytest

from sundust.acquisition.station.connection import connect
from sundust.acquisition.station.sweep import Sweeper
from sundust.config import ConfigError
from sundust.config.schema import Schedule
from sundust.instruments import Flag, InstrumentError, Refused, WrongDevice
from sundust.instruments.errors import OverLimit
from sundust.instruments.wiring import wire
from support.stations import mount, one_instrument
from support.transcript import confirmed, transcript

WIRING = 'load = "it"'
LOADS = {
    "siglent-sdl1000x": "panel",
    "rigol-dl3000": "panel",
    "bk-8600": "panel",
    "itech-it8500": "panel",
    "keithley-2400": "cell",
    "keithley-2450": "cell",
}


@pytest.mark.parametrize("driver", LOADS)
def test_a_sweep_lies_on_the_true_curve_and_ends_open(driver):
    mounted = mount(driver, wiring=WIRING, module_type=LOADS[driver])
    rated, curve = mounted.world.config.type_of("m"), mounted.world.curve("m", mounted.clock.now())
    sweeper = Sweeper(mounted.driver, 1, rated, Schedule())
    mounted.device.power_on()  # it restarted unnoticed since it was connected
    assert sweeper.sweep(1000, bool) == Flag.GOOD
    assert sweeper.points[0][:2] == pytest.approx((curve.v_oc, 0), rel=0.005, abs=0.003 * rated.i_sc)
    for voltage, current, _ in sweeper.points[1:-3]:
        assert current == pytest.approx(curve.current_at(voltage), abs=0.015 * rated.i_sc)
    assert mounted.device.drawing
    mounted.driver.open_circuit()
    assert (mounted.device.drawing, list(mounted.device.errors)) == (False, [])


@pytest.mark.parametrize("driver", LOADS)
def test_nothing_is_sent_for_a_point_over_a_limit(driver):
    with transcript(driver, [], "max_power = 5") as load, pytest.raises(OverLimit):
        load.measure_near(1, 10, 0.6)


@pytest.mark.parametrize("driver", LOADS)
def test_another_model_is_refused(driver):
    with (
        transcript(driver, [(b"*IDN?\n", b"Agilent,34401A,0,11\n")], 'terminator = "\\n"') as load,
        pytest.raises(WrongDevice, match="34401A"),
    ):
        connect(load)


@pytest.mark.parametrize("driver", ["siglent-sdl1000x", "keithley-2400"])
def test_a_changed_digit_is_outvoted(driver):
    mounted = mount(driver, wiring=WIRING, module_type=LOADS[driver])
    mounted.driver.prepare(1)
    v_oc = mounted.driver.measure_open(1).voltage
    for position in list(range(3)) * 10:
        mounted.rig.faults.script.extend([None] * position + ["digit"])
        assert mounted.driver.measure().voltage == pytest.approx(v_oc, rel=0.004)


def test_siglent_confirms_each_setting_and_reads_its_observed_error():
    setup = confirmed(b"*CLS", b"FUNC VOLT", b"VOLT:VRANG 36", b"VOLT:IRANG 30", b"SYST:SENS OFF")
    exchanges = [
        *setup,
        (b"SYST:ERR?\n", b"+0, No error\n"),
        *confirmed(b"VOLT 17.5000", b"INP ON"),
        (b"MEAS:VOLT?\n", b"17.499800\n"),
        (b"MEAS:CURR?\n", b"7.901200\n"),
        *setup,
        (b"SYST:ERR?\n", b"-113,Undefined header,:OCP:RES?\n\n"),
    ]
    with transcript("siglent-sdl1000x", exchanges, "max_voltage = 30\nreadings = 1") as load:
        load.prepare(1)
        assert load.measure_near(1, 17.5, 8) == (17.4998, 7.9012, Flag.GOOD)
        with pytest.raises(Refused, match="-113"):
            load.prepare(1)


def test_rigols_stray_second_line_is_not_the_next_reading():
    identity = (b"*IDN?\n", b"RIGOL TECHNOLOGIES,DL3031A,DL3D254300331,00.01.05.00.01\n")
    exchanges = [identity, (b"MEAS:VOLT?\n", b"0.000067\n0"), identity, (b"MEAS:CURR?\n", b"1.500000\n")]
    with transcript("rigol-dl3000", exchanges, 'terminator = "\\n"') as load:
        assert load.identify().serial == "DL3D254300331"
        assert load.read_point()[:2] == (0.000067, 1.5)


@pytest.mark.parametrize(
    ("driver", "identity", "model"),
    [
        ("bk-8600", b"B&K Precision, 8600, 602197010727420008, 1.36-1.41\n", "8600"),
        ("itech-it8500", b"ITECH Ltd., IT8511A+, 8021, 1.21\n", "IT8511A+"),
    ],
)
def test_bk_and_itech_go_remote_before_they_are_switched_off(driver, identity, model):
    exchanges = [(b"*IDN?\n", identity), *confirmed(b"SYST:REM", b"INP OFF"), (b"INP?\n", b"0\n")]
    with transcript(driver, exchanges) as load:
        assert connect(load).model == model


@pytest.mark.parametrize(("limit", "chosen"), [(3, b"3"), (30, b"MAX")])
def test_a_bk_is_given_its_current_range(limit, chosen):
    setup = confirmed(b"*CLS", b"SYST:REM", b"FUNC VOLT", b"CURR:RANG " + chosen, b"REM:SENS OFF")
    with transcript("bk-8600", [*setup, (b"SYST:ERR?\n", b'0,"No error"\n')], f"max_current = {limit}") as load:
        load.prepare(1)
        assert not load.link.port.left


@pytest.mark.parametrize(
    ("driver", "on_rs232"),
    [("keithley-2400", "\r"), ("keithley-2450", "\n"), ("rigol-dl3000", "\r\n"), ("sr830", "\r")],
)
def test_lines_end_as_the_interface_wants(driver, on_rs232):
    serial = ["COM3", "ASRL3::INSTR", "socket://127.0.0.1:1"]
    others = ["GPIB0::24::INSTR", "TCPIP::127.0.0.1::gpib0,24::INSTR", "TCPIP::127.0.0.1::1::SOCKET"]
    ends = [wire(one_instrument(driver, address=address))["it"].line.terminator for address in serial + others]
    assert ends == [on_rs232] * 3 + ["\n"] * 3


def test_keithley_2400_readings():
    exchanges = [
        (b":READ?\r", b"-2.000000E+00,-1.470096E-08,+2.151000E+04\r"),  # the observed values
        (b":READ?\r", b"+5.000000E-01,-1.050000E+00,+2.151800E+04\r"),
        (b":READ?\r", b"+5.000000E-01,-1.050000E-04,+8.704400E+04\r"),  # bit 16: range compliance
        (b":READ?\r", b"+5.000000E-01,+9.900000E+37,+2.151000E+04\r"),
    ]
    with transcript("keithley-2400", exchanges) as meter:
        assert meter.read_point() == (-2, 1.470096e-08, Flag.GOOD)
        assert [meter.read_point().flags for _ in range(2)] == [Flag.INSTRUMENT] * 2
        with pytest.raises(Refused, match="overflow"):
            meter.read_point()


@pytest.mark.parametrize("driver", ["keithley-2400", "keithley-2450"])
def test_a_range_left_fixed_does_not_cap_a_keithley(driver):
    mounted = mount(driver, wiring=WIRING, module_type="cell")
    mounted.device.state["SENS:CURR:RANG:AUTO"] = "0"
    mounted.driver.prepare(1)
    i_sc = mounted.world.curve("m", mounted.clock.now()).current_at(0)
    assert mounted.driver.measure_near(1, 0, i_sc)[1:] == (pytest.approx(i_sc, rel=0.02), Flag.GOOD)


def test_keithley_2450_needs_its_own_language():
    exchanges = [(b"*IDN?\n", b"KEITHLEY INSTRUMENTS,MODEL 2450,04123456,1.7.3c\n"), (b"*LANG?\n", b"TSP\n")]
    with transcript("keithley-2450", exchanges) as meter, pytest.raises(WrongDevice, match="TSP"):
        meter.identify()


def test_a_keithley_that_restarts_is_not_read_with_its_output_off():
    mounted = mount("keithley-2400", wiring=WIRING, module_type="cell")
    mounted.driver.prepare(1)
    mounted.driver.measure_open(1)
    mounted.rig.cable_of("it").cut_power(mounted.device, 1)
    with pytest.raises(InstrumentError, match="switched itself off"):
        mounted.driver.measure()
    assert mounted.device.reads_while_off == 0


def test_a_full_size_module_is_refused_on_a_keithley():
    with pytest.raises(ConfigError, match="too large"):
        mount("keithley-2400", wiring=WIRING)
