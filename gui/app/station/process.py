"""A run is a process of its own, so that it outlives the window and nothing in the window can hold it up."""

import os
import subprocess
import sys
import time
from pathlib import Path

from ....acquisition.station.stopping import request_stop
from ....acquisition.store.folder import Folder
from ....config.schema import Config

_TAIL_BYTES = 4000
_SLOWEST_START_S = 20
_ASK_AGAIN_S = 0.1


class RunProcess:
    """`sundust run`, started at once. Its config and its output are files in the campaign's logs folder."""

    def __init__(self, directory: Path, config: Config, *, simulate: bool) -> None:
        self._directory = directory
        logs = Folder(directory).logs
        logs.mkdir(exist_ok=True)
        config_file = logs / "app-run.toml"
        config_file.write_text(config.text, encoding="utf-8")
        self._output = logs / "app-run.txt"
        command = [sys.executable, "-P", "-m", "sundust.cli", "run", str(config_file), str(directory)]
        if simulate:
            command.append("--simulate")
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP if sys.platform == "win32" else 0
        with self._output.open("wb") as output:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | {"PYTHONIOENCODING": "utf-8"},
                start_new_session=sys.platform != "win32",
                creationflags=flags,
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """Asks again and again, as a run that is still starting discards the request."""
        deadline = time.monotonic() + _SLOWEST_START_S
        while self.alive and time.monotonic() < deadline:
            request_stop(self._directory)
            time.sleep(_ASK_AGAIN_S)

    def failure(self) -> str | None:
        """Why it ended, if that was not as asked."""
        code = self._process.poll()
        if not code:
            return None
        with self._output.open("rb") as output:
            output.seek(max(self._output.stat().st_size - _TAIL_BYTES, 0))
            tail = "\n" + output.read().decode(errors="replace").replace("\r", "")
        if "\nError: " in tail and "Traceback" not in tail:
            return "The run failed. " + tail.rpartition("\nError: ")[2].strip()
        if "\nStill open at the end: " in tail:
            return "The run stored no sweeps. Try the instruments with Test connection, under Settings."
        return (
            f"The run ended unexpectedly (code {code}). What it stored is safe. Its last words are in {self._output}."
        )
