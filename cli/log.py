"""The command `sundust log`: add an entry to a campaign's logbook, undo one, or list them."""

import enum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .arguments import Directory
from .output import Json, command, print_json, say, show_table, warn

if TYPE_CHECKING:
    from ..acquisition.logbook import Logbook
    from ..acquisition.store.contents import Event
    from ..config.schema import Site


class EntryKind(enum.StrEnum):
    CLEANING = "cleaning"
    CALIBRATION = "calibration"
    REPLACEMENT = "replacement"
    EXCLUSION = "exclusion"
    NOTE = "note"
    UNDO = "undo"


_ALLOWED_OPTIONS = {
    None: set(),  # a listing
    EntryKind.CLEANING: {"at", "method", "text"},
    EntryKind.CALIBRATION: {"at", "gain", "offset", "channel", "due", "text"},
    EntryKind.REPLACEMENT: {"at", "text"},
    EntryKind.EXCLUSION: {"at", "until", "text"},
    EntryKind.NOTE: {"at", "text"},
    EntryKind.UNDO: set(),
}
_REQUIRED = {
    EntryKind.CALIBRATION: "an instrument's name",
    EntryKind.REPLACEMENT: "the name of one module or instrument",
    EntryKind.EXCLUSION: "--from",
    EntryKind.NOTE: "its text",
    EntryKind.UNDO: "the number of one entry",
}


def log(
    directory: Directory,
    kind: Annotated[EntryKind | None, typer.Argument(help="Without it, the entries are listed.")] = None,
    words: Annotated[list[str] | None, typer.Argument(metavar="[WHAT]...")] = None,
    at: Annotated[str | None, typer.Option("--at", "--from", help="Site time or date. By default now.")] = None,
    until: Annotated[str | None, typer.Option(help="The end of an exclusion; a date is included whole.")] = None,
    method: Annotated[str | None, typer.Option(help="Of a cleaning: wet or dry.")] = None,
    gain: Annotated[float | None, typer.Option(help="The true value is gain * reading + offset.")] = None,
    offset: Annotated[float | None, typer.Option(help="In the quantity's unit.")] = None,
    channel: Annotated[int | None, typer.Option(help="The one input that was calibrated.")] = None,
    due: Annotated[str | None, typer.Option(help="The date of the next calibration.")] = None,
    text: Annotated[str | None, typer.Option(help="A remark to keep with the entry.")] = None,
    as_json: Json = False,
) -> None:
    """Record a cleaning, calibration, replacement, exclusion or note, also during a run.

    \b
    sundust log DIR cleaning [MODULE|GROUP|all]... [--at T] [--method wet|dry]
    sundust log DIR calibration INSTRUMENT [QUANTITY] [--gain G] [--offset O] [--due DATE]
    sundust log DIR replacement MODULE|INSTRUMENT [--at T]
    sundust log DIR exclusion [MODULE|GROUP|INSTRUMENT]... --from T [--until T]
    sundust log DIR note TEXT...
    sundust log DIR undo NUMBER
    """
    from ..acquisition.logbook import Logbook, doubt_about, entries_in
    from ..acquisition.store import Campaign
    from ..config import InputError

    all_options = {
        "at": at,
        "until": until,
        "method": method,
        "gain": gain,
        "offset": offset,
        "channel": channel,
        "due": due,
        "text": text,
    }
    options = {name: value for name, value in all_options.items() if value is not None}
    misplaced = sorted(options.keys() - _ALLOWED_OPTIONS[kind])
    if misplaced:
        raise InputError(f"--{misplaced[0]} does not go with {kind or 'a listing'}. See `sundust log --help`.")
    number = _record(Logbook(directory), kind, words or [], options) if kind else None

    contents = Campaign(directory).contents()
    site = contents.config().site if contents.of_kind("config") else None
    entries = entries_in(contents)
    added = [entry for entry in entries if entry.id == number]
    shown = added or entries  # after an undo, all that remain
    if as_json:
        print_json({"entries": [_entry_as_json(entry, site) for entry in shown]})
    elif shown:
        from ..analysis.tables.status import log_table

        show_table(log_table(shown, site))
    else:
        say(f"The log is empty. Record a cleaning with: {command('log', directory, 'cleaning')}")
    doubt = doubt_about(added[0], contents) if added else None
    if doubt:
        warn(f"{doubt} If that is a slip, take it back with: {command('log', directory, 'undo', number)}")


def _record(logbook: "Logbook", kind: EntryKind, words: list[str], options: dict[str, Any]) -> int:
    """Returns the new entry's number."""
    from ..config import InputError

    if kind == EntryKind.CLEANING:
        return logbook.cleaning(words, **options)
    if kind == EntryKind.CALIBRATION and 1 <= len(words) <= 2:
        quantity = words[1] if len(words) == 2 else None
        return logbook.calibration(words[0], quantity=quantity, **options)
    if kind == EntryKind.REPLACEMENT and len(words) == 1:
        return logbook.replacement(words[0], **options)
    if kind == EntryKind.EXCLUSION and "at" in options:
        return logbook.exclusion(words, start=options.pop("at"), **options)
    if kind == EntryKind.NOTE:
        note = " ".join([*words, options.pop("text", "")]).strip()
        if note:
            return logbook.note(note, **options)
    if kind == EntryKind.UNDO and len(words) == 1 and words[0].isdecimal():
        return logbook.retract(int(words[0]))
    raise InputError(f"'{kind}' needs {_REQUIRED[kind]}. See `sundust log --help`.")


def _entry_as_json(entry: "Event", site: "Site | None") -> dict[str, Any]:
    from ..acquisition.logbook import details_in_site_time
    from ..acquisition.site_time import iso_time

    return entry._asdict() | {"time": iso_time(entry.time, site), "details": details_in_site_time(entry, site)}
