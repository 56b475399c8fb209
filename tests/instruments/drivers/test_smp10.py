import pytest

from sundust.instruments import Flag, WrongDevice
from support.stations import mount
from support.transcript import hexes, transcript

READ = "01 04 00 02 00 08 50 0C"


def test_the_frame_from_the_manual():
    observed = "01 04 10 00 01 00 00 00 00 03 E5 03 E5 00 00 00 F8 00 EA 66 12"
    with transcript("smp10", hexes((READ, observed))) as driver:
        assert driver.read() == {"poa_global": (997, Flag.GOOD), "temp_sensor": (24.8, Flag.GOOD)}


def test_another_kind_of_device_is_refused():
    mounted = mount("smp10")
    table = mounted.device.registers()
    mounted.device.registers = lambda: table | {0: 800}
    with pytest.raises(WrongDevice, match="800"):
        mounted.driver.identify()


@pytest.mark.parametrize(("scale", "step"), [(-1, 10), (0, 1), (1, 0.1)])
def test_irradiance_is_right_at_every_scale(scale, step):
    mounted = mount("smp10")
    mounted.device.scale = scale
    true = mounted.world.sky.at("poa_global", mounted.clock.now()) * mounted.world.gain("it", "poa_global")
    assert mounted.driver.read()["poa_global"] == (pytest.approx(true, abs=2 + step / 2), Flag.GOOD)


def test_a_negative_reading_is_legal():
    mounted = mount("smp10")
    table = mounted.device.registers()
    mounted.device.registers = lambda: table | {3: 0, 4: 1, 5: 0xFFE7}
    assert mounted.driver.read()["poa_global"] == (-2.5, Flag.GOOD)


@pytest.mark.parametrize("bit", range(8))
def test_a_status_bit_that_stays_up_flags_the_reading(bit):
    mounted = mount("smp10")
    mounted.device.fault_bits = 1 << bit
    assert mounted.driver.read()["poa_global"].flags == Flag.INSTRUMENT
