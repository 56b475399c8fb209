"""How commands talk: results on stdout, progress and warnings on stderr. Users' text is never markup."""

import contextlib
import json
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .flags import with_flags

if TYPE_CHECKING:
    from ..analysis.tables.definition import Table

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]

_REPORT_EVERY_S = 10


def _console(*, stderr: bool = False) -> Any:
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160  # a file or a pipe has no edge to cut a table at
    return console


def say(text: str = "", style: str | None = None) -> None:
    _console().print(with_flags(text), style=style, soft_wrap=True)


def warn(text: str, style: str | None = "yellow") -> None:
    _console(stderr=True).print(with_flags(text), style=style, soft_wrap=True)


def command(*words: object) -> str:
    """A `sundust` command that can be pasted into a shell."""
    from ..config.errors import quoted

    return " ".join(["sundust", *map(quoted, words)])


def print_json(document: Any) -> None:
    try:
        text = json.dumps(document, allow_nan=False)
    except (TypeError, ValueError):  # it holds NaN, dates or NumPy's numbers
        from ..analysis._common import as_json_value  # this imports pandas, which `status --json` does without

        text = json.dumps(as_json_value(document), allow_nan=False)
    print(text, flush=True)


def bullets(title: str, lines: Sequence[str]) -> None:
    if lines:
        say(f"\n{title}", "bold")
        width = min(_console().width, 120)
        for line in lines:
            say(
                textwrap.fill(
                    with_flags(line), width, initial_indent=" - ", subsequent_indent="   ", break_on_hyphens=False
                )
            )


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A heading that starts with > is aligned right."""
    from rich import box
    from rich.table import Table as RichTable

    view = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        view.add_column(heading.lstrip(">"), justify="right" if heading.startswith(">") else "left", overflow="fold")
    for row in rows:
        view.add_row(*row)
    if view.row_count:
        if title:
            say(f"\n{title}", "bold")
        _console().print(view)


def show_table(result: "Table", *, most_rows: int | None = None) -> None:
    """A result table. Of a longer one than `most_rows`, the last rows are shown."""
    title = result.title
    if most_rows is not None and len(result) > most_rows:
        title += f" (the last {most_rows} of {len(result)}; --json lists all)"
        result = result.take(range(len(result) - most_rows, len(result)))
    headings = [f">{column.heading}" if column.is_number else column.heading for column in result.columns]
    table(title, headings, result.rows())
    if result.note and len(result):
        say(result.note, "dim")


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Gives a function to call with what is going on and the share done. A log gets a line now and then."""
    if not sys.stderr.isatty():
        reported = time.monotonic()

        def write_line(text: str, share: float | None) -> None:
            nonlocal reported
            if share is not None and time.monotonic() - reported > _REPORT_EVERY_S:
                reported = time.monotonic()
                warn(f"{text}: {share:.0%}", None)

        yield write_line
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=_console(stderr=True), transient=True, refresh_per_second=2) as bars:
        task = bars.add_task("Starting", total=None)
        yield lambda text, share: bars.update(
            task, description=text, completed=share, total=None if share is None else 1
        )
