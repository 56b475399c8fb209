"""A monitor calls these often, on a small PC."""

import subprocess
import sys

import pytest

from sundust.acquisition.settings import create_campaign
from sundust.config import preset_text


@pytest.mark.parametrize("command", ["status", "verify"])
def test_json_for_a_monitor_needs_no_heavy_library(tmp_path, command):
    create_campaign(tmp_path, preset_text("two-module"))
    arguments = [sys.executable, "-X", "importtime", "-m", "sundust.cli", command, str(tmp_path), "--json"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "h5py" in imported
    assert not imported & {"pandas", "pvlib", "scipy", "numba"}
