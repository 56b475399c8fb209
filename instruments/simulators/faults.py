"""Draws the faults of a simulated link: which replies come late, are lost or are garbled, and how."""

import random
from collections import Counter, deque
from collections.abc import Sequence

from ...config.errors import InputError, suggest

# Relative frequency. "digit" turns one digit into another, which a link without a checksum can't always see;
# "garbled" is any other change of one byte.
FAULT_KINDS = {
    "late": 1.0,
    "lost": 1.0,
    "garbled": 1.0,
    "digit": 0.1,
    "truncated": 1.0,
    "doubled": 1.0,
    "unplugged": 0.05,
    "power-cycle": 0.05,
}
_DIGITS = b"0123456789"


class Faults:
    """A seeded source of faults for a share `rate` of all replies."""

    def __init__(self, rate: float = 0.0, kinds: Sequence[str] = (), seed: int = 0) -> None:
        for kind in kinds:
            if kind not in FAULT_KINDS:
                raise InputError(f"There is no fault '{kind}'. {suggest(kind, FAULT_KINDS)}")
        self.rate = rate
        self.random = random.Random(seed)
        self.script: deque[str | None] = deque()
        """The faults of the next replies, None for no fault. Random ones begin when these are used up."""
        self.injected: Counter[str] = Counter()
        self._kinds = list(kinds or FAULT_KINDS)

    def draw(self) -> str | None:
        """The kind of fault that the next reply has, or None."""
        kind = None
        if self.script:
            kind = self.script.popleft()
        elif self.rate and self.random.random() < self.rate:
            kind = self.random.choices(self._kinds, [FAULT_KINDS[kind] for kind in self._kinds])[0]
        if kind:
            self.injected[kind] += 1
        return kind

    def garble(self, reply: bytes) -> bytes:
        position = self.random.randrange(len(reply))
        excluded = _DIGITS if reply[position] in _DIGITS else reply[position : position + 1]
        return self._replace(reply, position, [byte for byte in range(256) if byte not in excluded])

    def change_digit(self, reply: bytes) -> bytes:
        positions = [position for position, byte in enumerate(reply) if byte in _DIGITS]
        if not positions:
            return self.garble(reply)
        position = self.random.choice(positions)
        return self._replace(reply, position, [digit for digit in _DIGITS if digit != reply[position]])

    def _replace(self, reply: bytes, position: int, choices: list[int]) -> bytes:
        return reply[:position] + bytes([self.random.choice(choices)]) + reply[position + 1 :]
