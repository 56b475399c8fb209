"""Ending a long command in good order when the system asks it to."""

import contextlib
import signal
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def stop_signals() -> Iterator[Callable[[], bool]]:
    """Turns Ctrl-C, a service's stop and a closed terminal into a request, so that nothing is cut off half way.

    Gives a function that says whether one has come.
    """
    received: list[int] = []

    def note_signal(number: int, _frame: object) -> None:
        received.append(number)

    # A closed terminal sends SIGHUP, or SIGBREAK on Windows. Under nohup it is ignored, and must stay so.
    hang_up = getattr(signal, "SIGHUP" if hasattr(signal, "SIGHUP") else "SIGBREAK")
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(hang_up) != signal.SIG_IGN:
        numbers.append(hang_up)
    earlier_handlers = {number: signal.signal(number, note_signal) for number in numbers}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
