"""What a Python process costs. Linux only, for the peak memory."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

SUNDUST = ("-m", "sundust.cli")


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def cost(*arguments: object, out: str | Path = os.devnull) -> Cost:
    """Of Python with these arguments. What it prints goes to `out`. The memory is at least this process's own."""
    began = time.perf_counter()
    with Path(out).open("w") as printed, Path(os.devnull).open("w") as remarks:
        process = subprocess.Popen([sys.executable, "-P", *map(str, arguments)], stdout=printed, stderr=remarks)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{process.args} failed"
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1000)
