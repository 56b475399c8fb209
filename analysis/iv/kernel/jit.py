"""How the kernel is compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",  # a degenerate curve gives NaN instead of stopping the batch
    "fastmath": {"arcp", "contract", "nsz", "reassoc"},  # vectorises sums, but keeps NaN and infinity
    "_nrt": False,  # nothing allocates, so counting references to arrays would only cost time
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, **OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def source_digest() -> str:
    """A fingerprint of all the source that goes into the kernel."""
    folder = Path(__file__).parent
    paths = [*sorted(folder.glob("*.py")), *folder.parent.glob("status.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@compiled
def fast_exp(x: float) -> float:
    """exp(x) with x clipped to [-32, 16], to 1e-9. Unlike the library's, it vectorises."""
    y = (-32.0 if x < -32.0 else 16.0 if x > 16.0 else x) / 128
    y2 = y * y
    low = 1 + y + y2 * (1 / 2 + y / 6)
    high = 1 / 24 + y / 120 + y2 * (1 / 720 + y / 5040 + y2 / 40320)
    return (low + y2 * y2 * high) ** 128
