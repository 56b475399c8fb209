"""The command `sundust stop`."""

from typing import TYPE_CHECKING

from .arguments import Directory
from .output import say

if TYPE_CHECKING:
    pass


def stop(directory: Directory) -> None:
    """Stop the run that records into a campaign, as safely as Ctrl-C does."""
    from ..acquisition.station.stopping import stop_run

    say("The run has stopped." if stop_run(directory) else f"No run is recording into {directory}.")
