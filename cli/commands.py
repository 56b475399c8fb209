"""The list of commands."""

import importlib
from typing import Annotated

import typer

from . import bench
from .flags import Commands
from .output import say

# In the order of --help. Each is the function of that name in the module of that name.
_COMMANDS = (
    *("demo", "init", "check", "simulate", "run", "stop", "status", "verify", "log", "analyze", "gui"),
    *("fit", "translate", "station", "plant", "clean_plan", "dust", "optics", "convert", "import_", "export", "report"),
)

app = typer.Typer(
    cls=Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for name in _COMMANDS:
    module = importlib.import_module(f".{name}", __package__)
    app.command(name.rstrip("_").replace("_", "-"))(getattr(module, name))
app.add_typer(bench.app, name="bench")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"sundust {version('sundust')}")
        raise typer.Exit


@app.callback()
def sundust(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Measure what dust costs solar modules. Start with `sundust demo`."""
