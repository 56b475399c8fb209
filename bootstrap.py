"""Run Sundust from a checkout with nothing but Python 3.11 or newer.

    python bootstrap.py demo    any sundust command
    python bootstrap.py test    the test suite

The first call installs Sundust into .venv beside this file.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("SUNDUST_VENV", ROOT / ".venv"))
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install() -> None:
    """Again whenever the dependencies change, or the checkout has moved."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "sundust-installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing Sundust into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Can't make {ENVIRONMENT}: {error}. On Debian and Ubuntu, install python3-venv.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", ".[test]"]
    # The tested versions may have no wheels for a newer Python, so the latest are the second choice.
    for extra in (["--constraint", "constraints.txt", "--only-binary", ":all:"], []):
        if subprocess.call([*pip, *extra], cwd=ROOT, stdout=sys.stderr) == 0:
            stamp.write_text(wanted)
            return
    sys.exit("The installation failed; pip's message is above. Check the network, then try again.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit(f"Sundust needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    install()
    if arguments[:1] == ["test"]:
        return subprocess.call([PYTHON, "-m", "pytest", "--numprocesses", "auto", "-q", *arguments[1:]], cwd=ROOT)
    command = [str(PYTHON), "-P", "-m", "sundust.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach Sundust itself
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for Sundust, which first opens the loads
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
