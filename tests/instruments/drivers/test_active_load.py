import pytest

from sundust.config import ConfigError
from sundust.instruments import Flag
from sundust.instruments.errors import OverLimit
from support.stations import mount
from support.transcript import transcript

WIRING = 'load = "it"\nthermometer = "it"'
REMAPPED = """
checksum = "none"
terminator = "\\r\\n"
commands = { identify = "who", set_duty = "pwm{channel}={duty:.4f}", measure = "adc", temperature = "t", open = "off" }
replies = { identify = "load {serial}", measure = "I={current};U={voltage}", temperature = "{celsius}C", open = "k" }
"""


def test_transcript():
    exchanges = [
        (b"ID?\n", b"ID,AL-2,0042,1.0*1A\n"),
        (b"MEAS 2 0.50000\n", b"IV,2,0.50000,30.1,7.52*04\n"),
        (b"TEMP? 1\n", b"T,1,F380*18\n"),
        (b"TEMP? 2\n", b"T,2,0000*66\n"),
        (b"OPEN\n", b"OK*04\n"),
    ]
    with transcript("active-load", exchanges) as driver:
        assert driver.identify()[1:] == ("AL-2", "0042", "1.0")
        assert driver.measure_near(2, 32, 8) == (30.1, 7.52, Flag.GOOD)
        assert driver.read_temperature(1) == (-25, Flag.GOOD)
        assert driver.read_temperature(2).flags == Flag.INSTRUMENT
        driver.open_circuit()


@pytest.mark.parametrize("settings", ["", REMAPPED, "resistance = 0.5"])
@pytest.mark.parametrize("duty", [0.3, 0.6, 1])
def test_the_module_sees_r_over_duty_squared(settings, duty):
    mounted = mount("active-load", settings, WIRING)
    voltage, current, _ = mounted.driver.measure_at_duty(1, duty)
    assert voltage / current == pytest.approx(mounted.driver.settings.resistance / duty**2, rel=0.02)
    assert 30 < mounted.driver.read_temperature(1).value < 60
    mounted.driver.open_circuit()
    assert not mounted.device.drawing


@pytest.mark.parametrize(
    ("point", "key"), [((151, 1), "max_voltage"), ((1, 31), "max_current"), ((40, 20), "max_power")]
)
def test_nothing_is_sent_for_a_point_over_a_limit(point, key):
    with transcript("active-load", []) as driver, pytest.raises(OverLimit, match=key):
        driver.measure_near(1, *point)


@pytest.mark.parametrize(
    "settings",
    [
        'commands.measure = "M {channel}"',
        'commands.measure = "M {duty.__class__}"',
        'commands.measure = "M {duty:q}"',
        'commands.open = "OPEN\\nMEAS 1 1"',
        'replies.measure = "{voltage}"',
        'replies.identify = "{model}"',
    ],
)
def test_a_template_that_cant_work_is_refused(settings):
    with pytest.raises(ConfigError, match=f"instruments.it.{settings.split()[0]}"):
        mount("active-load", settings)
