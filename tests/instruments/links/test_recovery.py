"""After any fault, a reply is never taken for the answer to another request."""

import itertools
import os
import select
import threading
import time

import pytest

from sundust.acquisition.station.connection import connect
from sundust.instruments import InstrumentError
from sundust.instruments.errors import NoPort
from sundust.instruments.links import ports
from sundust.instruments.simulators.faults import Faults
from sundust.instruments.simulators.serving import served_world
from sundust.instruments.wiring import wire
from support.stations import NOON, mount, one_instrument

KINDS = ["late", "lost", "garbled", "truncated", "doubled", None]


def read_both(driver):
    """Two quantities whose replies look alike. At open circuit they are about 20 V and 0 A."""
    return driver.scpi.number("MEAS:VOLT?"), driver.scpi.number("MEAS:CURR?")


@pytest.mark.parametrize("first", KINDS)
def test_any_three_faults_in_a_row_never_swap_quantities(first):
    mounted = mount("siglent-sdl1000x", wiring='load = "it"')
    answered = 0
    for second, third in itertools.product(KINDS, repeat=2):
        mounted.rig.faults.script.extend([first, second, third])
        for _ in range(3):
            try:
                voltage, current = read_both(mounted.driver)
            except InstrumentError:
                continue
            answered += 1
            assert (voltage, current) == (pytest.approx(20.5, abs=1), pytest.approx(0, abs=0.05))
    assert answered >= 95  # of 108


@pytest.mark.parametrize("kind", KINDS)
def test_a_single_fault_costs_no_reading(kind):
    mounted = mount("smp10")
    mounted.rig.faults.script.append(kind)
    assert mounted.driver.read()["poa_global"].value > 800
    assert mounted.driver.identify().model == "SMP10"


@pytest.mark.parametrize("address", ["socket://127.0.0.1:1", "TCPIP::127.0.0.1::1::SOCKET"])
def test_a_late_reply_over_a_real_socket(address):
    config = one_instrument("siglent-sdl1000x", "timeout_s = 0.2", 'load = "it"', address=address)
    faults = Faults()
    with served_world(config, start=NOON, faults=faults) as server:
        wired = wire(config)["it"]
        driver = wired.make_driver(ports.make_port(server.addresses[address], wired.line))
        connect(driver)
        faults.script.extend(["late", None, None, "doubled"])
        readings = [read_both(driver) for _ in range(3)]
        driver.link.port.close()
    assert readings == [(pytest.approx(20.5, abs=1), pytest.approx(0, abs=0.05))] * 3
    assert driver.link.retries >= 1


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pty")
@pytest.mark.parametrize("address", ["{}", "ASRL{}::INSTR"])
def test_a_late_reply_over_a_pty(address):
    near, far = os.openpty()
    answers = {b"*IDN?": b"Maker,Model,1,2\n", b"MEAS:VOLT?": b"20.5\n", b"MEAS:CURR?": b"0.0\n"}
    done = threading.Event()

    def serve():
        delays = [0.35]
        while not done.is_set():
            for request in os.read(near, 99).split() if select.select([near], [], [], 0.05)[0] else ():
                time.sleep(delays.pop() if delays else 0)
                os.write(near, answers[request])

    config = one_instrument("siglent-sdl1000x", "timeout_s = 0.2", address=address.format(os.ttyname(far)))
    driver = wire(config)["it"].make_driver()
    driver.link.port.open()
    (thread := threading.Thread(target=serve)).start()
    try:
        assert [read_both(driver) for _ in range(2)] == [(20.5, 0.0)] * 2
    finally:
        done.set()
        thread.join()
        driver.link.port.close()
        os.close(near)
        os.close(far)


@pytest.mark.parametrize("address", ["COM3", "usb:A1"])
def test_a_usb_adapter_is_found_again_by_its_serial_number(monkeypatch, address):
    present, opened = [("COM3", "", "A1"), ("COM4", "", "B2")], []
    monkeypatch.setattr(ports, "serial_ports", lambda: present)
    monkeypatch.setattr(ports.serial, "serial_for_url", lambda device, **_: opened.append(device))
    port = ports.make_port(address, ports.Line(9600, "8N1", None))
    port.open()
    present[:] = [("COM3", "", "B2")]
    with pytest.raises(NoPort, match="A1"):
        port.open()
    present.append(("COM7", "", "A1"))
    port.open()
    assert opened == ["COM3", "COM7"]


@pytest.mark.parametrize(
    ("address", "device"), [("usb:A50285BI", "COM3"), ("usb:A50285BIA", "COM3"), ("usb:e6f1", "COM4"), ("com4", "COM4")]
)
def test_usb_serial_numbers_as_windows_gives_them(monkeypatch, address, device):
    opened = []
    monkeypatch.setattr(ports, "serial_ports", lambda: [("COM3", "", "A50285BIA"), ("COM4", "", "E6F1")])
    monkeypatch.setattr(ports.serial, "serial_for_url", lambda device, **_: opened.append(device))
    port = ports.make_port(address, ports.Line(9600, "8N1", None))
    port.open()
    port.open()
    assert opened[-1] == device
