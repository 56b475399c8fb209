import os

import filelock
import pytest
from hypothesis import settings

from sundust.acquisition.demo import write_demo

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo campaign, made once for all workers. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    directory = (base.parent if base.name.startswith("popen-") else base) / "demo"
    with filelock.FileLock(f"{directory}.lock"):
        if not directory.exists():
            write_demo(directory, lambda *_: None)
    return directory
