"""The operator of a bench measurement in the terminal: prompts and progress on stderr, answers from stdin."""

import contextlib
import signal
import sys
from collections.abc import Iterator

from ..acquisition.bench.operator import Aborted, Progress, Prompt, typed_mass
from ..analysis.notation import number
from .output import warn

_LINE_WIDTH = 79


class Terminal:
    """Enter goes on. Ctrl-C pauses, and then Enter goes on or q stops."""

    def __init__(self, *, waits: bool) -> None:
        self._waits = waits
        self._line_open = False
        self.pause_requested = False
        self.reading_input = False

    def confirm(self, prompt: Prompt) -> None:
        if self._waits or prompt.action == "fix":
            self._input(f"{prompt.text} [Enter, or q to stop] ")
        else:
            self._end_line()
            warn(prompt.text, None)

    def ask_mass(self, prompt: Prompt) -> float:
        text = prompt.text
        while True:
            mass = typed_mass(self._input(f"{text} Its mass with the unit, as 152.3417 g: "))
            if mass is not None:
                return mass
            text = "That is no number with g or mg."

    def show(self, progress: Progress) -> None:
        if self.pause_requested:
            self.pause_requested = False
            self._input("Paused. [Enter to go on, or q to stop] ")
        if sys.stderr.isatty():
            line = f"\r  {progress.step}: {progress.done + 1} of {progress.total}"
            if progress.mass_mg is not None:
                line += f", {number(progress.mass_mg, '.4f', 1e-3)} g {'stable' if progress.stable else 'settling'}"
            elif progress.seconds_left:
                line += f", {progress.seconds_left / 60:.1f} min left"
            print(line.ljust(_LINE_WIDTH), end="", file=sys.stderr)
            self._line_open = True

    def _end_line(self) -> None:
        if self._line_open:
            print(file=sys.stderr)
        self._line_open = False

    def _input(self, text: str) -> str:
        self._end_line()
        print(text, end="", file=sys.stderr, flush=True)
        self.reading_input = True
        try:
            answer = sys.stdin.readline()
        except KeyboardInterrupt:
            answer = ""
        finally:
            self.reading_input = False
        if not answer:
            print(file=sys.stderr)
        if answer.strip().lower() == "q" or not answer:
            raise Aborted("Stopped. All that was measured is stored; `sundust bench resume` goes on from here.")
        return answer


@contextlib.contextmanager
def terminal_operator(simulate: bool) -> Iterator[Terminal]:
    """A Terminal for which the first Ctrl-C pauses the measurement, and the second ends it."""
    terminal = Terminal(waits=not simulate)

    def pause(*_: object) -> None:
        if terminal.reading_input or terminal.pause_requested:
            raise KeyboardInterrupt
        terminal.pause_requested = True  # the point in hand is finished first

    earlier = signal.signal(signal.SIGINT, pause)
    try:
        yield terminal
    finally:
        signal.signal(signal.SIGINT, earlier)
