"""The command `sundust fit`: fits the I-V curves in files, and lists their key points."""

import enum
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import Json, bullets, print_json, progress, show_table, warn
from .reading import files_in, reads_files, report_reading

if TYPE_CHECKING:
    import pandas as pd

    from ..acquisition.readers import ReadOptions

_MOST_LISTED = 40


class Model(enum.StrEnum):
    ONE_DIODE = "one-diode"
    TWO_DIODE = "two-diode"


@reads_files
def fit(
    options: "ReadOptions",
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of I-V curves, or folders of them.")],
    model: Annotated[Model, typer.Option()] = Model.TWO_DIODE,
    cells: Annotated[int | None, typer.Option(min=1, help="Cells in series, if known.")] = None,
    temp: Annotated[float | None, typer.Option(help="Cell temperature in °C, if known.")] = None,
    as_json: Json = False,
) -> None:
    """Fit I-V curves: maximum power with its uncertainty, and the other key points."""
    with progress() as report:
        from ..acquisition.readers.other_files import named_files, note_on_passed_over
        from ..analysis.files.curves import as_reported, fitted_curves, holds_no_curves
        from ..config import InputError

        must_be_read = named_files(files)
        files = files_in(files)
        passed_over = {}
        fits_by_file, failures = [], []
        for done, file in enumerate(files):
            report(f"Fitting {file.name}", done / len(files))
            try:
                curves, fits = fitted_curves(file, options, model=model.value, cells=cells, temp=temp)
            except InputError as error:  # one bad file does not stop a batch
                if file not in must_be_read and holds_no_curves(file, options):
                    passed_over[file] = str(error)
                else:
                    failures.append(str(error))
                continue
            assumed_units = [column._asdict() for column in curves.columns[:2] if column.basis == "assumed"]
            report_reading(file, curves.notes, assumed_units)
            fits_by_file.append(as_reported(fits))
        if not fits_by_file:
            failures += passed_over.values()
        elif passed_over:
            warn(note_on_passed_over(list(passed_over), "I-V curves"))
    if fits_by_file and as_json:
        _print_json(fits_by_file)
    elif fits_by_file:
        _show(fits_by_file)
    if failures:
        raise InputError("\n".join(failures))


def _print_json(fits_by_file: "list[pd.DataFrame]") -> None:
    from ..analysis._common import as_records

    print_json({"curves": [row for fits in fits_by_file for row in as_records(fits)]})


def _show(fits_by_file: "list[pd.DataFrame]") -> None:
    import pandas as pd

    from ..analysis.iv import STATUS_REASONS
    from ..analysis.tables.curves import CURVE_FITS

    fits = pd.concat(fits_by_file)
    show_table(CURVE_FITS.fill(fits, title="").take(range(min(len(fits), _MOST_LISTED))))
    counts = Counter(fits["status"])
    statuses = [f"{count:,} {status}: {STATUS_REASONS[status]}" for status, count in counts.most_common()]
    if len(fits) > _MOST_LISTED:
        bullets(f"All {len(fits):,} curves (--json lists each)", statuses)
    elif set(counts) != {"ok"}:
        bullets("Status", statuses)
