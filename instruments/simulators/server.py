"""Serves simulated cables on loopback TCP, where pyvisa and pyserial reach them like any instrument."""

import contextlib
import os
import re
import selectors
import socket
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ..errors import NoPort
from ..links.ports import Port, is_serial
from ..wiring import Wired
from .cable import Cable

_HOST = "127.0.0.1"
_LOOPBACK = re.compile(r"(?:socket://|TCPIP\d*::)(?:127\.0\.0\.1|localhost)::?(\d+)(?:::SOCKET)?", re.IGNORECASE)
_IDLE_S = 0.2


def _loopback_port(address: str) -> int | None:
    match = _LOOPBACK.fullmatch(address)
    return int(match[1]) if match else None


@dataclass
class _Socket:
    cable: Cable
    listener: socket.socket
    client: socket.socket | None = None


class Server:
    """One thread and one TCP port for each cable, given by its configured address.

    With `keep_ports`, an address that is already on loopback keeps its port. Any other gets a free one.
    """

    def __init__(self, cables: Mapping[str, Cable], *, keep_ports: bool = False) -> None:
        self.addresses: dict[str, str] = {}
        """Where each configured address is served."""
        self.cables = list(cables.values())
        self._by_address = cables
        self._sockets: list[_Socket] = []
        self._selector = selectors.DefaultSelector()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="simulators", daemon=True)
        for address, cable in cables.items():
            if cable.devices[0].stand_in:
                self.addresses[address] = address  # it exists only in this process
                continue
            if cable.folder:
                self.addresses[address] = str(cable.folder)
                cable.read()
                continue
            port = self._listen(address, cable, _loopback_port(address) if keep_ports else None)
            # A serial address must stay serial, since some drivers choose their terminator by that.
            if is_serial(address):
                self.addresses[address] = f"socket://{_HOST}:{port}"
            else:
                self.addresses[address] = f"TCPIP::{_HOST}::{port}::SOCKET"

    def _listen(self, address: str, cable: Cable, port: int | None) -> int:
        """Listen for a cable's client on `port`, or else on a free one, and return the port's number."""
        try:
            listener = socket.create_server((_HOST, port or 0))
        except (OSError, OverflowError) as error:
            self._close()
            reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            raise NoPort(
                f"Can't serve {address}: {reason}. Stop the other simulator, or change the port in the config."
            ) from None
        served = _Socket(cable, listener)
        self._sockets.append(served)
        self._selector.register(listener, selectors.EVENT_READ, served)
        return listener.getsockname()[1]

    def port_of(self, wired: Wired) -> Port:
        """The real port that leads to an instrument's simulator."""
        cable = self._by_address[wired.settings.address]
        if cable.devices[0].stand_in:
            return cable.port(time)
        return wired.make_port(self.addresses[wired.settings.address])

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._close()

    def _close(self) -> None:
        for served in self._sockets:
            self._drop_client(served)
            served.listener.close()
        self._selector.close()

    def _serve(self) -> None:
        while not self._stopping.is_set():
            for cable in self.cables:
                if cable.folder:
                    cable.read()
            if not self._sockets:  # Windows can't select on nothing
                self._stopping.wait(_IDLE_S)
                continue
            wait = min(_IDLE_S, *(served.cable.next_arrival() - served.cable.now() for served in self._sockets))
            # Clients first: one that has just left makes room for one that is just arriving.
            ready = [key for key, _ in self._selector.select(max(wait, 0))]
            ready.sort(key=lambda key: key.fileobj is key.data.listener)
            for key in ready:
                served = key.data
                with contextlib.suppress(OSError):
                    if key.fileobj is served.listener:
                        self._accept(served)
                    else:
                        self._take_request(served)
            for served in self._sockets:
                self._deliver(served)

    def _accept(self, served: _Socket) -> None:
        client, _ = served.listener.accept()
        if served.client or not served.cable.plugged_in:
            client.close()  # as real instruments do with a second client
            return
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.setblocking(False)
        served.client = client
        served.cable.connect()
        self._selector.register(client, selectors.EVENT_READ, served)

    def _take_request(self, served: _Socket) -> None:
        data = b""
        with contextlib.suppress(OSError):
            data = served.client.recv(4096) if served.client else b""
        if data:
            served.cable.write(data)
        else:
            self._drop_client(served)

    def _deliver(self, served: _Socket) -> None:
        data = served.cable.read()
        if not served.cable.plugged_in:
            self._drop_client(served)
        if data and served.client:
            with contextlib.suppress(OSError):  # a client that doesn't read loses bytes, as on a serial line
                served.client.send(data)

    def _drop_client(self, served: _Socket) -> None:
        if served.client:
            self._selector.unregister(served.client)
            served.client.close()
            served.client = None
