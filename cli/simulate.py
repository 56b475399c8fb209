"""The command `sundust simulate`."""

import contextlib
import signal
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .arguments import ConfigFile, FaultRate, checked_config
from .output import Json, command, print_json, say, table

if TYPE_CHECKING:
    pass


@contextlib.contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """Turns Ctrl-C, a service's stop and a closed terminal into a request, so that nothing is cut off half way."""
    received: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP") if hasattr(signal, name)]
    if signal.getsignal(numbers[-1]) == signal.SIG_IGN:
        numbers.pop()  # under nohup, a closed terminal is no reason to stop
    earlier = {number: signal.signal(number, lambda number, _: received.append(number)) for number in numbers}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def simulate(
    config_file: ConfigFile,
    start: Annotated[str | None, typer.Option(help="The world's site time at the start, for sun at any hour.")] = None,
    faults: FaultRate = 0.0,
    fault_kinds: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            help="Only this kind: late, lost, garbled, digit, truncated, doubled, unplugged or power-cycle.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Serve on free ports, and write a config with those addresses here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Serve a config's instruments as simulators on this PC, until Ctrl-C."""
    from ..acquisition.site_time import parse_time
    from ..config import InputError
    from ..instruments.simulators.faults import Faults
    from ..instruments.simulators.serving import readdressed, served_world

    config = checked_config(config_file)
    if out and out.resolve() == config_file.resolve():
        raise InputError("--out would replace the config itself. Name another file.")
    chance = Faults(faults or (0.02 if fault_kinds else 0), fault_kinds or (), config.simulation.seed)
    begin = parse_time(start, config.site) if start else None
    with (
        _stop_signals() as stop_requested,
        served_world(config, start=begin, faults=chance, keep_ports=not out) as server,
    ):
        if not out and any(address != served for address, served in server.addresses.items()):
            out = config_file.with_suffix(".simulated.toml")
        if out:
            out.write_text(readdressed(config.text, server.addresses), encoding="utf-8")
        served = {name: server.addresses[entry.address] for name, entry in config.instruments.items()}
        if as_json:
            print_json({"config": str(out or config_file), "addresses": served})
        else:
            table("", ["Instrument", "Address"], served.items())
            say(f"Serving. Press Ctrl-C to stop. In another terminal: {command('run', out or config_file, 'campaign')}")
        while not stop_requested():
            time.sleep(0.2)
