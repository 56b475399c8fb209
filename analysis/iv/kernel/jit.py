"""The numba options of the I-V kernel, the fingerprint that renews its cache, and an exponential that vectorises."""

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
    if x < -32.0:
        x = -32.0
    elif x > 16.0:
        x = 16.0
    y = x / 128  # exp(x) = exp(y)^128, and y is small enough for a Taylor series
    y2 = y * y
    low_terms = 1 + y + y2 * (1 / 2 + y / 6)
    high_terms = 1 / 24 + y / 120 + y2 * (1 / 720 + y / 5040 + y2 / 40320)
    return (low_terms + y2 * y2 * high_terms) ** 128
