import pytest

from sundust.acquisition.station.connection import connect
from sundust.instruments import Flag
from sundust.instruments.drivers.vaisala_wxt import crc_characters
from support.stations import NOON, mount
from support.transcript import transcript

SETTINGS = (b"0XU\r\n", b"0XU,A=0,M=P,T=0,C=2,I=0,B=19200,D=8,P=N,S=1,L=25,N=WXT530,V=1.00\r\n")


@pytest.mark.parametrize("line", ["0r0Kld", "0r1Goe", "0r2Gje", "0r3Kid", "0r5Kcd", "0tX,Use chksum GoeIU~"])
def test_the_guides_checksums(line):
    assert crc_characters(line[:-3]) == line[-3:]


def test_the_observed_garbled_line_is_asked_again_and_units_are_read():
    exchanges = [
        (b"0R1\r\n", b"0R1,Dn=0m=032D,Sm=0.1M,Ta=27.9C,Ua=39.4P,Pa=1003.2H,Rc=0.00M,Th=28.3C,Vh=0.0N\r\n"),
        SETTINGS,
        (b"0R1\r\n", b"\x000R1,Sm=36.0K,Dm=051#\r\n"),
        (b"0R2\r\n", b"0R2,Pa=29.62I,Ta=50.0F,Ua=39.4P\r\n"),
        (b"0R3\r\n", b"0R3,Rc=0.01M,Rd=10s,Ri=0.6M,Hc=0.0M,Hd=0s,Hi=0.0M\r\n"),
    ]
    with transcript("vaisala-wxt", exchanges, "crc = false") as station:
        readings = station.read()
    assert readings.pop("wind_direction").flags == Flag.INSTRUMENT
    assert {name: reading.value for name, reading in readings.items()} == pytest.approx(
        {"wind_speed": 10, "temp_air": 10, "relative_humidity": 39.4, "pressure": 100304.8, "rain": 0}, abs=0.1
    )


def test_it_is_taken_out_of_automatic_mode():
    exchanges = [(SETTINGS[0], SETTINGS[1].replace(b"M=P", b"M=A")), (b"0XU,M=P\r\n", b"0XU,M=P\r\n")]
    with transcript("vaisala-wxt", exchanges, 'quantities = ["wind_speed"]') as station:
        assert connect(station).model == "WXT530"


@pytest.mark.parametrize("reset", ["M", "A"])
def test_rain_adds_up_however_the_counter_resets(reset):
    mounted = mount("vaisala-wxt", start=NOON + 86400 + 4 * 3600)
    mounted.device.rain_reset = reset
    mounted.driver.configure()
    rain = 0
    for _ in range(480):
        rain += mounted.driver.read()["rain"].value
        mounted.clock.sleep(60)
    assert rain == pytest.approx(8)
