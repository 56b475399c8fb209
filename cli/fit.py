"""`fit`."""

import enum
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.notation import number
from .output import Json, bullets, print_json, progress, table
from .reading import files_in, reads_files, tell

if TYPE_CHECKING:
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
        from ..analysis._common import as_records
        from ..analysis.files.curves import fitted_curves
        from ..config import InputError

        rows, failures, files = [], [], files_in(files)
        for done, file in enumerate(files):
            report(f"Fitting {file.name}", done / len(files))
            try:
                curves, fits = fitted_curves(file, options, model=model.value, cells=cells, temp=temp)
            except InputError as error:  # one bad file does not stop a batch
                failures.append(str(error))
                continue
            tell(file, curves.notes, [column._asdict() for column in curves.columns[:2] if column.basis == "assumed"])
            rows += as_records(fits.assign(file=str(file)))
    if rows:
        print_json({"curves": rows}) if as_json else _show(rows)
    if failures:
        raise InputError("\n".join(failures))


def _show(rows: list[dict[str, Any]]) -> None:
    from ..analysis.iv import STATUS_REASONS

    shown = {"p_mp": ".5g", "p_mp_u": ".2g", "v_mp": ".4g", "i_mp": ".4g", "v_oc": ".4g", "i_sc": ".4g"}
    table(
        "",
        ["Curve", ">Pmax W", ">u W", ">Vmp V", ">Imp A", ">Voc V", ">Isc A", ">FF", "Status"],
        (
            [
                row["curve"] or Path(row["file"]).name,
                *(number(row[name], layout) for name, layout in (shown | {"fill_factor": ".3f"}).items()),
                row["status"],
            ]
            for row in rows[:_MOST_LISTED]
        ),
    )
    counts = Counter(row["status"] for row in rows)
    if len(rows) > _MOST_LISTED or set(counts) != {"ok"}:
        title = f"All {len(rows):,} curves (--json lists each)" if len(rows) > _MOST_LISTED else "Status"
        bullets(title, [f"{count:,} {status}: {STATUS_REASONS[status]}" for status, count in counts.most_common()])
