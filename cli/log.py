"""`log`."""

import enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .arguments import Directory
from .output import Json, command, print_json, say, table, warn

if TYPE_CHECKING:
    from ..acquisition.logbook import Logbook
    from ..acquisition.store.contents import Event
    from ..config.schema import Site


class Entry(enum.StrEnum):
    CLEANING = "cleaning"
    CALIBRATION = "calibration"
    REPLACEMENT = "replacement"
    EXCLUSION = "exclusion"
    NOTE = "note"
    UNDO = "undo"


_SHOWN = ("method", "quantity", "gain", "offset", "channel", "due", "until")
_OPTIONS = {
    None: set(),
    Entry.CLEANING: {"at", "method", "text"},
    Entry.CALIBRATION: {"at", "gain", "offset", "channel", "due", "text"},
    Entry.REPLACEMENT: {"at", "text"},
    Entry.EXCLUSION: {"at", "until", "text"},
    Entry.NOTE: {"at", "text"},
    Entry.UNDO: set(),
}


def log(
    directory: Directory,
    kind: Annotated[Entry | None, typer.Argument(help="Without it, the entries are listed.")] = None,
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

    given = {"at": at, "until": until, "method": method, "gain": gain, "offset": offset, "channel": channel}
    options = {name: value for name, value in (given | {"due": due, "text": text}).items() if value is not None}
    if stray := sorted(options.keys() - _OPTIONS[kind]):
        raise InputError(f"--{stray[0]} does not go with {kind or 'a listing'}. See `sundust log --help`.")
    number = _record(Logbook(directory), kind, words or [], options) if kind else None
    contents = Campaign(directory).contents()
    entries, site = entries_in(contents), contents.config().site if contents.of_kind("config") else None
    added = [entry for entry in entries if entry.id == number]
    _show([_in_site_time(entry, site) for entry in added or entries], directory, as_json)
    if added and (doubt := doubt_about(added[0], contents)):
        warn(f"{doubt} If that is a slip, take it back with: {command('log', directory, 'undo', number)}")


def _record(logbook: "Logbook", kind: Entry, words: list[str], options: dict[str, Any]) -> int:
    from ..config import InputError

    if kind == Entry.CLEANING:
        return logbook.cleaning(words, **options)
    if kind == Entry.CALIBRATION and 1 <= len(words) <= 2:
        return logbook.calibration(words[0], quantity=words[1] if words[1:] else None, **options)
    if kind == Entry.REPLACEMENT and len(words) == 1:
        return logbook.replacement(words[0], **options)
    if kind == Entry.EXCLUSION and "at" in options:
        return logbook.exclusion(words, start=options.pop("at"), **options)
    if kind == Entry.NOTE and (note := " ".join([*words, options.pop("text", "")]).strip()):
        return logbook.note(note, **options)
    if kind == Entry.UNDO and len(words) == 1 and words[0].isdecimal():
        return logbook.retract(int(words[0]))
    needs = {
        Entry.CALIBRATION: "an instrument's name",
        Entry.REPLACEMENT: "the name of one module or instrument",
        Entry.EXCLUSION: "--from",
        Entry.NOTE: "its text",
    }
    raise InputError(f"'{kind}' needs {needs.get(kind, 'the number of one entry')}. See `sundust log --help`.")


def _in_site_time(entry: "Event", site: "Site | None") -> dict[str, Any]:
    from ..acquisition.site_time import iso_time

    until = {"until": iso_time(entry.details["until"], site)} if "until" in entry.details else {}
    return entry._asdict() | {"time": iso_time(entry.time, site), "details": entry.details | until}


def _show(entries: list[dict[str, Any]], directory: Path, as_json: bool) -> None:
    if as_json:
        print_json({"entries": entries})
    elif not entries:
        say(f"The log is empty. Record a cleaning with: {command('log', directory, 'cleaning')}")
    else:
        table("", [">Number", "Time", "Kind", "Of", "Details"], map(_row, entries))


def _row(entry: dict[str, Any]) -> list[str]:
    details = [f"{key} {value}" for key, value in entry["details"].items() if value and key in _SHOWN]
    remarks = ", ".join(filter(None, [*details, entry["text"]]))
    return [str(entry["id"]), entry["time"][:16].replace("T", " "), entry["kind"], entry["subject"], remarks]
