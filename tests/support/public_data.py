"""Real public files. Their licences keep them out of the repository, so tests that need them skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("SUNDUST_TEST_DATA", Path(__file__).parents[3] / "shared" / "data"))


def public_file(relative):
    path = ROOT / relative
    if not path.exists():
        pytest.skip("public sample files are absent; point SUNDUST_TEST_DATA at them")
    return path
