"""`fit`."""

import enum
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from .output import Json, bullets, number, print_json, progress, table

_MOST_LISTED = 40


class Model(enum.StrEnum):
    ONE_DIODE = "one-diode"
    TWO_DIODE = "two-diode"


def fit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of I-V curves.")],
    model: Annotated[Model, typer.Option()] = Model.TWO_DIODE,
    cells: Annotated[int | None, typer.Option(min=1, help="Cells in series, if known.")] = None,
    temp: Annotated[float | None, typer.Option(help="Cell temperature in °C, if known.")] = None,
    as_json: Json = False,
) -> None:
    """Fit I-V curves: maximum power with its uncertainty, and the other key points."""
    with progress() as report:
        from ..acquisition.readers import read_curves
        from ..analysis.iv import STATUS_REASONS, fit_curves
        from ..analysis.records import as_records

        rows = []
        for done, file in enumerate(files):
            report(f"Fitting {file.name}", done / len(files))
            curves = read_curves(file)
            fits = fit_curves(curves.voltage, curves.current, cells_in_series=cells, temp_cell=temp, model=model.value)
            rows += as_records(fits.assign(file=str(file), curve=curves.names))
    if as_json:
        print_json({"curves": rows})
        return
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
