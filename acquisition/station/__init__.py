"""The station run: one thread per bus measures on schedule, and the calling thread stores."""

from .run import run_station

__all__ = ["run_station"]
