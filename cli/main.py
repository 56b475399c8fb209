"""The `sundust` process: it ends without a traceback on bad input and on Ctrl-C."""

import atexit
import gc
import io
import sys

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
_EXIT_INTERRUPTED = 130  # as shells report Ctrl-C


def main() -> None:
    # Collecting while the big libraries load, and again at exit, would take a fifth of a short command's time.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some of our symbols
    try:
        from .commands import app

        app(prog_name="sundust")
    except KeyboardInterrupt:
        sys.exit(_EXIT_INTERRUPTED)
    except Exception as error:
        from ..config.errors import in_plain_words
        from .output import warn

        message = in_plain_words(error)
        if message is None:  # a bug of ours, whose traceback is wanted
            raise
        warn(f"Error: {message}", "red")
        sys.exit(1)
