import pytest

from sundust.config import ConfigError
from sundust.instruments import BadReply, Flag
from sundust.instruments.simulators.ds18b20 import w1_slave
from sundust.instruments.wiring import wire
from support.stations import mount, one_instrument
from support.transcript import transcript

POWER_ON = "50 05 4b 46 7f ff 0c 10 1c : crc=1c YES\n50 05 4b 46 7f ff 0c 10 1c t=85000\n"
COLD = "5e ff 4b 46 7f ff 02 10 b6 : crc=b6 YES\n5e ff 4b 46 7f ff 02 10 b6 t=-10125\n"


def ds18b20(folder, text):
    (folder / "w1_slave").write_text(text)
    return wire(one_instrument("ds18b20", address=folder))["it"].make_driver().read_temperature(1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (COLD, (-10.125, Flag.GOOD)),
        (POWER_ON, (85, Flag.INSTRUMENT)),
        (w1_slave(85 * 16), (85, Flag.GOOD)),
        (w1_slave(0x07FF), (127.9375, Flag.INSTRUMENT)),
    ],
)
def test_ds18b20_files(tmp_path, text, expected):
    assert ds18b20(tmp_path, text) == expected


@pytest.mark.parametrize(
    "text", ["", COLD.replace("YES", "NO"), COLD.replace("5e", "5f"), "00 " * 9 + ": crc=00 YES\nt=0"]
)
def test_ds18b20_failures_are_never_a_temperature(tmp_path, text):
    with pytest.raises(BadReply):
        ds18b20(tmp_path, text)


@pytest.mark.parametrize(
    ("ohms", "celsius"), [(84.2707, -40), (109.7347, 25), (132.8033, 85), (138.5055, 100), (18.5201, -200)]
)
def test_pt100_by_iec_60751(ohms, celsius):
    exchanges = [(b"MEAS:FRES? (@103)\n", f"{value:+.8E}\n".encode()) for value in (ohms, ohms + 9, ohms)]
    with transcript("pt100-meter", exchanges, 'query = "MEAS:FRES? (@1{channel:02d})"') as meter:
        assert meter.read_temperature(3) == pytest.approx((celsius, 0), abs=2e-3)


def test_an_open_pt100_is_flagged():
    with transcript("pt100-meter", [(b"MEAS:FRES?\n", b"+9.90000000E+37\n")] * 3) as meter:
        assert meter.read_temperature(1).flags == Flag.RANGE


def test_a_meter_without_a_scanner_has_one_input():
    with pytest.raises(ConfigError, match="no input 2"):
        mount("pt100-meter", wiring='thermometer = "it"\nthermometer_channel = 2')


@pytest.mark.parametrize(("driver", "settings"), [("ds18b20", ""), ("pt100-meter", "r0 = 1000\nlead_resistance = 2")])
def test_on_a_simulated_module(driver, settings):
    mounted = mount(driver, settings, 'thermometer = "it"')
    true = mounted.world.temp_module("m", mounted.clock.now()) + mounted.world.temperature_offset("m")
    assert mounted.driver.read_temperature(1).value == pytest.approx(true, abs=0.15)
