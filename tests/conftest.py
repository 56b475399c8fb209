import importlib
import os
import shutil

import filelock
import pytest
from hypothesis import settings

from sundust.acquisition.demo.station import write_demo

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyside6")
try:
    importlib.import_module("PySide6.QtWidgets")
    pytest_plugins = ["pytestqt.plugin"]
except ImportError as error:
    collect_ignore = ["gui/app"]
    _NO_QT = f"The app's tests were left out, as Qt can't load: {error}. `sundust gui` says what to install."

    def pytest_terminal_summary(terminalreporter):
        terminalreporter.write_line(_NO_QT, yellow=True)


settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo campaign, made once for all workers. Tests must not change it.

    To save half a minute in each run, point SUNDUST_TEST_DEMO at a folder that `sundust demo` has made.
    """
    if made := os.environ.get("SUNDUST_TEST_DEMO"):
        return shutil.copytree(made, tmp_path_factory.mktemp("demo") / "demo")
    base = tmp_path_factory.getbasetemp()
    directory = (base.parent if base.name.startswith("popen-") else base) / "demo"
    with filelock.FileLock(f"{directory}.lock"):
        if not directory.exists():
            write_demo(directory, lambda *_: None)
    return directory
