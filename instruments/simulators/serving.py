"""Serves a config's simulated instruments on loopback in real time, and rewrites the config to reach them."""

import re
import time
from collections.abc import Mapping

from ...config.schema import Config
from .faults import Faults
from .rig import Rig
from .server import Server
from .world import World

# TOML has "basic" strings, in which a backslash is doubled, and 'literal' ones.
_ADDRESS_SETTING = re.compile(r"""(?P<key>\baddress["']?\s*=\s*)(?:"(?P<basic>[^"\n]*)"|'(?P<literal>[^'\n]*)')""")


def served_world(
    config: Config, *, start: float | None = None, faults: Faults | None = None, keep_ports: bool = False
) -> Server:
    """A server to use in a `with` block. The world's time begins at `start`, by default now."""
    ahead = 0.0 if start is None else start - time.time()
    rig = Rig(World(config, time.time() + ahead), lambda: time.time() + ahead, faults)
    return Server(rig.cables, keep_ports=keep_ports)


def readdressed(text: str, addresses: Mapping[str, str]) -> str:
    """A config's text with each instrument's address replaced by the one at which it is served."""

    def replace(match: re.Match[str]) -> str:
        address = match["basic"].replace("\\\\", "\\") if match["basic"] is not None else match["literal"]
        return f"{match['key']}'{addresses.get(address, address)}'"

    text = _ADDRESS_SETTING.sub(replace, text)
    return "simulated = true\n" + re.sub(r"(?m)^simulated\s*=.*\n", "", text)
