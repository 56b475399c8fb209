import sys
import types

import pytest

from sundust.acquisition.station.connection import connect
from sundust.instruments import WrongDevice
from sundust.instruments.drivers.adt7310 import celsius
from sundust.instruments.wiring import wire
from support.stations import mount, one_instrument
from support.transcript import hexes, transcript

WIRING = 'thermometer = "it"'


@pytest.mark.parametrize(
    ("code", "expected"), [(0x1C90, -55), (0x1CE0, -50), (0x1E70, -25), (0x1FFF, -0.0625), (0, 0), (0x0960, 150)]
)
def test_the_data_sheets_codes_whatever_the_alarm_bits(code, expected):
    assert {celsius(code << 3 | alarms, sixteen_bits=False) for alarms in range(8)} == {expected}


def test_transcript():
    exchanges = hexes(
        ("FF FF FF FF", "00 00 00 00"),
        ("58 00", "01 C3"),
        ("08 80", "00 00"),
        ("50 00 00", "7F 0C 80"),
        ("48 00", "00 80"),
        ("50 00 00", "00 0C 81"),
    )
    with transcript("adt7310", exchanges) as driver:
        assert connect(driver).model == "ADT7310"
        assert driver.read_temperature(1).value == 25


def test_a_dead_bus_is_not_zero_degrees():
    exchanges = hexes(("FF FF FF FF", "00 00 00 00"), ("58 00", "00 00"))
    with transcript("adt7310", exchanges) as driver, pytest.raises(WrongDevice, match="dead bus"):
        driver.identify()


def test_it_is_set_up_again_after_a_silent_power_cut():
    mounted = mount("adt7310", wiring=WIRING)
    mounted.device.power_on()
    true = mounted.world.temp_module("m", mounted.clock.now()) + mounted.world.temperature_offset("m")
    assert mounted.driver.read_temperature(1).value == pytest.approx(true, abs=0.15)


def test_over_spidev(monkeypatch):
    chip = mount("adt7310", wiring=WIRING)
    opened = []

    class SpiDev:
        def open(self, bus, device):
            opened.append((self, bus, device))

        def xfer2(self, data):
            return list(chip.device.receive(bytes(data))[0])

    monkeypatch.setitem(sys.modules, "spidev", types.SimpleNamespace(SpiDev=SpiDev))
    driver = wire(one_instrument("adt7310", address="spi:0.1"))["it"].make_driver()
    connect(driver)
    assert driver.read_temperature(1).value == pytest.approx(chip.world.temp_module("m", chip.clock.now()), abs=1)
    assert [(device.mode, bus, select) for device, bus, select in opened] == [(3, 0, 1)]
