import pytest

from sundust.instruments import BadReply
from support.stations import NOON, mount
from support.transcript import transcript

OTHER_LAYOUT = """
fields = ["rain", "skip", "pressure", "temp_air", "wind_speed"]
checksum = "sum-without-comma"
wind_unit = "mph"
temperature_unit = "F"
pressure_unit = "inHg"
rain_unit = "in"
rain = "per-record"
"""


def record(body):
    return f"{body}*{sum(body.encode()):05d}\r\n".encode()


def test_the_newest_whole_record_is_read():
    stream = b"12.4,*01234\r\n" + record("001.0,090,+020.0,050,0880.0,0000.00,0,12,")
    stream += record("003.2,270,-004.5,061,0879.5,0000.00,0,12,") + b"003.3,27"
    with transcript("met-one-mso", [(None, stream)]) as driver:
        values = {name: reading.value for name, reading in driver.read().items()}
    assert values == {
        "wind_speed": 3.2,
        "wind_direction": 270,
        "temp_air": -4.5,
        "relative_humidity": 61,
        "pressure": 87950,
        "rain": 0,
    }


def test_a_layout_that_does_not_fit_says_that_it_is_unverified():
    with transcript("met-one-mso", [(None, record("1,2,3,"))]) as driver, pytest.raises(BadReply, match="unverified"):
        driver.read()


@pytest.mark.parametrize("settings", ["", OTHER_LAYOUT])
def test_units_and_rain_over_a_wet_evening(settings):
    mounted = mount("met-one-mso", settings, start=NOON + 86400 + 4 * 3600)
    rain = 0
    for _ in range(8 * 180):
        mounted.clock.sleep(20)
        readings = mounted.driver.read()
        rain += readings["rain"].value
    assert rain == pytest.approx(8, abs=0.05)
    for quantity, tolerance in (("temp_air", 0.3), ("pressure", 30), ("wind_speed", 0.7)):
        true = mounted.world.sky.at(quantity, mounted.clock.now())
        assert readings[quantity].value == pytest.approx(true, abs=tolerance)
