"""The command `sundust stop`: end another process's run."""

from .arguments import Directory
from .output import say


def stop(directory: Directory) -> None:
    """Stop the run that records into a campaign, as safely as Ctrl-C does."""
    from ..acquisition.station.stopping import stop_run

    was_running = stop_run(directory)
    say("The run has stopped." if was_running else f"No run is recording into {directory}.")
