"""Starting the app, or saying why it can't start."""

import os
import subprocess
import sys
from pathlib import Path

from ...config.errors import SundustError, quoted

_PROBE = "from PySide6.QtWidgets import QApplication; QApplication([])"
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libxkbcommon-x11-0 libdbus-1-3 libfontconfig1 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)


class NoWindow(SundustError):
    """The app can't open here."""


def why_no_window() -> str | None:
    """Why Qt can't start here, or None. A failure of Qt ends the whole process, so another process tries first."""
    if sys.platform != "linux":
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return "there is no display (DISPLAY is not set)"
    probe = subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True, text=True, errors="replace")
    if probe.returncode == 0:
        return None
    lines = probe.stderr.strip().splitlines() or ["no message"]
    qt_message = lines[-1] if "Error" in lines[-1] else lines[0]
    return f"Qt can't start: {qt_message} On Debian or Ubuntu, check the display and install: {_DEBIAN_PACKAGES}"


def launch(path: Path | None = None) -> int:
    """Run the app, with a campaign or a file open if `path` names one, and return its exit code."""
    reason = why_no_window()
    if reason:
        raise NoWindow(
            f"The app can't open, as {reason}. "
            f"`sundust report {quoted(path or 'DIR')}` writes the results as a web page."
        )
    from PySide6.QtWidgets import QApplication

    from .window import Window

    application = QApplication(["Sundust"])
    window = Window()
    window.show()
    if path:
        window.shell.open(path)
    return application.exec()
