import os
import select
import socket
import threading

import pytest

from sundust.acquisition.station.commissioning import check_instruments
from sundust.config import parse_config
from sundust.instruments.registry import driver_names
from sundust.instruments.simulators.serving import readdressed, served_world
from support.stations import every_driver, mount, one_instrument, preset


def test_every_driver_answers_through_the_real_ports():
    quick = ("time_constant_s = 0.1", "time_constant_s = 0.003")
    others = preset("kjeller", quick, ('"mettler-toledo"', '"radwag"'), ('"smc100"', '"ell14"'))
    checked = [
        one
        for config in (every_driver(), preset("kjeller", quick), others)
        for one in check_instruments(config, simulate=True)
    ]
    assert [(one.name, one.advice) for one in checked if one.failure or not one.readings] == []
    assert {one.driver for one in checked} == set(driver_names())


@pytest.mark.parametrize("address", ["socket://127.0.0.1:{}", "TCPIP::127.0.0.1::{}::SOCKET", "no-such-port"])
def test_no_port(address):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        config = one_instrument("siglent-sdl1000x", address=address.format(reserved.getsockname()[1]))
        assert [one.failure for one in check_instruments(config)] == ["no port"]


@pytest.mark.parametrize(
    ("served", "old", "new", "failure", "advice"),
    [
        ("smp10", "timeout_s", "unit = 7\ntimeout_s", "no reply", "Modbus address is 7"),
        ("rigol-dl3000", "rigol-dl3000", "siglent-sdl1000x", "wrong device", "RIGOL"),
        ("rigol-dl3000", "timeout_s", 'serial_number = "X1"\ntimeout_s', "wrong device", "X1"),
    ],
)
def test_a_config_that_does_not_match_the_instrument(served, old, new, failure, advice):
    config = one_instrument(served, "timeout_s = 0.3")
    with served_world(config) as server:
        (checked,) = check_instruments(parse_config(readdressed(config.text, server.addresses).replace(old, new)))
    assert (checked.failure, advice in checked.advice) == (failure, True)


@pytest.mark.parametrize("address", ["ASRL3::INSTR", "GPIB0::24::INSTR"])
def test_a_served_instrument_keeps_the_line_ends_of_its_interface(address):
    config = one_instrument("keithley-2400", address=address)
    with served_world(config) as server:
        (checked,) = check_instruments(parse_config(readdressed(config.text, server.addresses)))
    assert (checked.failure, "MODEL 2400" in checked.identity) == (None, True)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pty")
def test_wrong_baud():
    import termios

    near, far = os.openpty()
    device, done = mount("smp10").device, threading.Event()

    def serve():
        while not done.is_set():
            if select.select([near], [], [], 0.05)[0]:
                replies = device.receive(os.read(near, 99))
                os.write(near, b"".join(replies) if termios.tcgetattr(far)[4] == termios.B9600 else b"\xf8\x80")

    (thread := threading.Thread(target=serve)).start()
    try:
        (checked,) = check_instruments(
            one_instrument("smp10", 'timeout_s = 0.2\nframing = "8N1"', address=os.ttyname(far))
        )
    finally:
        done.set()
        thread.join()
        os.close(near)
        os.close(far)
    assert (checked.failure, "baud = 9600" in checked.advice) == ("wrong baud", True)
