import pytest

from sundust.config import ConfigError
from sundust.instruments import Flag, WrongDevice
from sundust.instruments.errors import Refused
from sundust.instruments.simulators.modbus import crc16
from support.stations import mount
from support.transcript import hexes, transcript

SOILING_SENSOR = """
identity = { address = 0, equals = 800 }
status = { address = 3, equals = 0, mask = 0x0F }
word_order = "low-first"
[instruments.it.registers]
soiling_ratio = { address = 20, type = "u16", scale = 0.001, invalid = 0 }
back = { address = 21, type = "u16", scale = 0.1, offset = -273.15, unit = "degC" }
poa_global = { address = 30, type = "f32" }
"""


def sealed(*pairs):
    return [tuple(frame + crc16(frame).to_bytes(2, "little") for frame in pair) for pair in hexes(*pairs)]


def test_the_observed_sr05_frame():
    observed = hexes(("40 03 10 00 00 04 4F D8", "40 03 08 00 40 00 05 00 01 7C 4F 79 DA"))
    with transcript(
        "sr05", observed + sealed(("40 03 10 06 00 01", "40 03 02 FE 0C")), 'unit = 64\nvariant = "pv"'
    ) as sensor:
        assert sensor.read() == {"poa_global": (973.59, Flag.GOOD), "temp_sensor": (-5, Flag.GOOD)}


@pytest.mark.parametrize("variant", ["standard", "pv"])
def test_a_horizontal_sr05(variant):
    mounted = mount("sr05", f'variant = "{variant}"\nquantity = "ghi"')
    true = mounted.world.sky.at("ghi", mounted.clock.now()) * mounted.world.gain("it", "ghi")
    assert mounted.driver.identify().model == "SR05-D1A3"
    assert mounted.driver.read()["ghi"].value == pytest.approx(true, abs=2.5)


def test_a_described_sensor():
    exchanges = sealed(
        ("01 04 00 03 00 01", "01 04 02 00 10"),
        ("01 04 00 14 00 01", "01 04 02 03 D9"),
        ("01 04 00 15 00 01", "01 04 02 0C 6D"),
        ("01 04 00 1E 00 02", "01 04 04 20 00 44 7A"),
        ("01 04 00 00 00 01", "01 04 02 02 69"),
        ("01 04 00 03 00 01", "01 84 02"),
    )
    with transcript("modbus-sensor", exchanges, SOILING_SENSOR) as sensor:
        assert sensor.quantities() == {"soiling_ratio": "1", "back": "degC", "poa_global": "W/m2"}
        assert [*sensor.read().values()] == [pytest.approx((value, 0)) for value in (0.985, 44.95, 1000.5)]
        with pytest.raises(WrongDevice):
            sensor.identify()
        with pytest.raises(Refused, match="no such register"):
            sensor.read()


def test_its_status_and_its_invalid_code_flag_readings():
    mounted = mount("modbus-sensor", SOILING_SENSOR)
    table = mounted.device.registers()
    for change, flagged in (({}, 0), ({20: 0}, 1), ({3: 4}, 3)):
        mounted.device.registers = lambda change=change: table | change
        assert sum(bool(reading.flags) for reading in mounted.driver.read().values()) == flagged


def test_a_rain_total_that_is_no_number_loses_no_rain():
    totals = ["3F 80 00 00", "7F C0 00 00", "40 40 00 00"]  # 1, NaN and 3
    exchanges = sealed(*(("01 04 00 00 00 02", f"01 04 04 {total}") for total in totals))
    with transcript("modbus-sensor", exchanges, 'registers.rain = { address = 0, type = "f32" }') as gauge:
        assert [gauge.read()["rain"].value for _ in totals] == pytest.approx([0, float("nan"), 2], nan_ok=True)


@pytest.mark.parametrize("kind", ["late", "doubled"])
def test_registers_of_one_length_never_change_places(kind):
    mounted = mount("modbus-sensor", SOILING_SENSOR)
    for position in list(range(4)) * 3:
        mounted.rig.faults.script.extend([None] * position + [kind])
        readings = mounted.driver.read()
        assert (readings["soiling_ratio"], readings["back"]) == (
            pytest.approx((1, 0), abs=0.01),
            pytest.approx((20, 0), abs=12),
        )


@pytest.mark.parametrize(
    ("entry", "fix"), [("tilt = { address = 1 }", "`unit`"), ('pressure = { address = 1, unit = "hPa" }', "`scale`")]
)
def test_a_channel_needs_the_right_unit(entry, fix):
    with pytest.raises(ConfigError, match=fix):
        mount("modbus-sensor", f"registers.{entry}")
