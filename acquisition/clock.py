"""Real and simulated time behind one interface, so that the same threads run on both."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable, Mapping
from typing import Protocol

_LONGEST_REAL_WAIT_S = 0.5  # so a waiter soon notices a stop request or a step of the clock
_SHORTEST_SIMULATED_WAIT_S = 1e-6  # anything less is lost in a float of seconds since 1970


class Bell(Protocol):
    """Wakes one thread. A ring while nobody waits is kept for the next wait."""

    def ring(self) -> None: ...

    def wait(self, seconds: float) -> None:
        """Return on a ring, after `seconds`, or earlier."""
        ...


class Clock(Protocol):
    """What a run needs of time: reading it, waiting, and threads that wait by it."""

    def now(self) -> float:
        """Seconds since 1970 in UTC. It can step."""
        ...

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...

    def bell(self) -> Bell: ...

    def start_threads(self, targets: Mapping[str, Callable[[], None]]) -> list[threading.Thread]: ...


class RealClock:
    """The PC's clock, and ordinary threads."""

    now = staticmethod(time.time)
    monotonic = staticmethod(time.monotonic)
    sleep = staticmethod(time.sleep)

    def bell(self) -> Bell:
        return _RealBell()

    def start_threads(self, targets: Mapping[str, Callable[[], None]]) -> list[threading.Thread]:
        threads = [threading.Thread(target=target, name=name) for name, target in targets.items()]
        for thread in threads:
            thread.start()
        return threads


class _RealBell:
    def __init__(self) -> None:
        self._event = threading.Event()

    def ring(self) -> None:
        self._event.set()

    def wait(self, seconds: float) -> None:
        self._event.wait(min(seconds, _LONGEST_REAL_WAIT_S))
        self._event.clear()


class SimulatedClock:
    """Time that jumps to the next moment at which a thread wakes.

    Its threads take turns: one runs until it waits, and then the earliest waiter goes on. So a run is repeatable,
    and waits on different buses overlap as they would in real time. While they run, no other thread may wait on it.
    """

    def __init__(self, start: float) -> None:
        self._time = start
        self._clock_offset = 0.0
        self._waiting: list[tuple[float, int, _Turn]] = []
        """A heap by the time to wake. Among equal times, the first to ask goes first."""
        self._order = itertools.count()

    def now(self) -> float:
        return self._time + self._clock_offset

    def monotonic(self) -> float:
        """The true time, whatever steps `now` has made."""
        return self._time

    def step(self, seconds: float) -> None:
        """Set the clock, as an operator or a time server would."""
        self._clock_offset += seconds

    def sleep(self, seconds: float, /) -> None:
        self.wait_for(_Turn(), seconds)

    def bell(self) -> Bell:
        return _SimulatedBell(self)

    def start_threads(self, targets: Mapping[str, Callable[[], None]]) -> list[threading.Thread]:
        def take_part(turn: _Turn, target: Callable[[], None]) -> None:
            turn.lock.acquire()
            try:
                target()
            finally:
                self._hand_over()

        threads = []
        for name, target in targets.items():
            turn = _Turn()
            self.schedule(turn, 0.0)
            thread = threading.Thread(target=take_part, args=(turn, target), name=name)
            threads.append(thread)
            thread.start()
        self._hand_over()
        return threads

    def schedule(self, turn: "_Turn", seconds: float) -> None:
        heapq.heappush(self._waiting, (self._time + seconds, next(self._order), turn))

    def wait_for(self, turn: "_Turn", seconds: float) -> None:
        """Block the calling thread until its turn comes, in `seconds` at the latest."""
        self.schedule(turn, max(seconds, _SHORTEST_SIMULATED_WAIT_S))
        self._hand_over()
        turn.lock.acquire()

    def _hand_over(self) -> None:
        """Advance the time to the earliest waiter, and let that thread go on."""
        while self._waiting:
            moment, _, turn = heapq.heappop(self._waiting)
            if not turn.taken:
                turn.taken = True
                self._time = moment
                turn.lock.release()
                return


class _Turn:
    """A thread blocks on `lock` until it is woken. A bell may schedule a turn again, so it is `taken` only once."""

    __slots__ = ("lock", "taken")

    def __init__(self) -> None:
        self.taken = False
        self.lock = threading.Lock()
        self.lock.acquire()


class _SimulatedBell:
    def __init__(self, clock: SimulatedClock) -> None:
        self._clock = clock
        self._rung = False
        self._turn: _Turn | None = None

    def ring(self) -> None:
        if self._turn and not self._rung:
            self._clock.schedule(self._turn, 0.0)
        self._rung = True

    def wait(self, seconds: float) -> None:
        if not self._rung:
            self._turn = _Turn()
            self._clock.wait_for(self._turn, seconds)
        self._turn = None
        self._rung = False
