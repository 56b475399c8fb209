"""The command `sundust import`: puts files into a campaign, and says what each added."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .arguments import Directory
from .flags import with_flags
from .output import Json, print_json, progress, say
from .reading import reads_files, report_reading

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions


@reads_files
def import_(
    options: "ReadOptions",
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or folders of them.")],
    directory: Directory,
    config_file: Annotated[Path | None, typer.Option("--config", help="The site and modules, to record.")] = None,
    name: Annotated[str | None, typer.Option(help="The module, sample or logger that the files are of.")] = None,
    kind: Annotated[str | None, typer.Option(help="series, curves, spectra or cleanings.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show how the files are understood.")] = False,
    as_json: Json = False,
) -> None:
    """Put files into a campaign, all or none. What is there already is not added again."""
    with progress() as show_progress:
        from ..acquisition.importing import import_files
        from ..config import load_config

        config = load_config(config_file) if config_file else None
        reports = import_files(
            files,
            directory,
            options=options,
            config=config,
            kind=kind,
            name=name,
            dry_run=dry_run,
            on_progress=lambda share: show_progress("Importing", share),
        )
    for report in reports:
        report_reading(report["file"], report["notes"], report["columns"])
    if as_json:
        for report in reports:
            report["notes"] = [with_flags(note) for note in report["notes"]]
        print_json({"rows_added": sum(report["rows_added"] for report in reports), "files": reports})
        return
    verb = "would add" if dry_run else "added"
    for report in reports:
        of_kind = f" of {report['kind']}" if report["kind"] else ""
        say(f"{report['file']}: {verb} {report['rows_added']:,} rows{of_kind}")
