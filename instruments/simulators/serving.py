"""A config's simulated instruments on loopback, in real time."""

import re
import time
from collections.abc import Mapping

from ...config.schema import Config
from .faults import Faults
from .rig import Rig
from .server import Server
from .world import World


def served_world(
    config: Config, *, start: float | None = None, faults: Faults | None = None, keep_ports: bool = False
) -> Server:
    """A server to use in a `with` block. The world's time begins at `start`, by default now."""
    ahead = 0.0 if start is None else start - time.time()
    rig = Rig(World(config, time.time() + ahead), lambda: time.time() + ahead, faults)
    return Server(rig.cables, keep_ports=keep_ports)


def readdressed(text: str, addresses: Mapping[str, str]) -> str:
    """A config's text with each instrument's address replaced by the one at which it is served."""

    def replace(found: re.Match[str]) -> str:
        address = found["basic"].replace("\\\\", "\\") if found["basic"] is not None else found["literal"]
        return f"{found['key']}'{addresses.get(address, address)}'"

    text = re.sub(r"""(?P<key>\baddress["']?\s*=\s*)(?:"(?P<basic>[^"\n]*)"|'(?P<literal>[^'\n]*)')""", replace, text)
    return "simulated = true\n" + re.sub(r"(?m)^simulated\s*=.*\n", "", text)
