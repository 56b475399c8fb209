"""The command `sundust station`, which finds the soiling in a soiling station's file."""

import enum
from typing import TYPE_CHECKING, Annotated

import typer

from .fleet_arguments import Columns, Daily, File, Gamma, Log, Rain, Report, Set, column_option
from .fleet_results import show
from .output import Json, progress
from .reading import reads_files
from .report import report_writer

if TYPE_CHECKING:
    from ..acquisition.readers import ReadOptions


class StationMethod(enum.StrEnum):
    DEFAULT = "default"
    LOKKEBERG = "lokkeberg"


@reads_files
def station(
    options: "ReadOptions",
    file: File,
    ratio: Annotated[Columns, column_option("A soiling ratio, as a fraction or in %.")] = None,
    loss: Annotated[Columns, column_option("Or a soiling loss in %.")] = None,
    soiled: Annotated[Columns, column_option("Or the soiled module's Pmax or Isc.")] = None,
    clean: Annotated[Columns, column_option("The clean module's.")] = None,
    temp_soiled: Annotated[Columns, column_option("The soiled module's temperature.")] = None,
    temp_clean: Annotated[Columns, column_option("The clean module's.")] = None,
    gamma: Gamma = None,
    alpha: Annotated[float | None, typer.Option(help="Or that of Isc, such as 0.0005.")] = None,
    calibration: Annotated[
        Columns, typer.Option(metavar="DATE[=FACTOR]", help="A day on which both were clean, or the factor from then.")
    ] = None,
    irradiance: Annotated[str | None, column_option("Irradiance, to pick midday and weight the days.")] = None,
    quality: Annotated[Columns, column_option("Keep the rows in which this says Good.")] = None,
    cpr: Annotated[Columns, column_option("The plant's corrected performance ratio, to correlate with.")] = None,
    rain_column: Rain = None,
    cleaning_log: Log = None,
    method: Annotated[StationMethod, typer.Option()] = StationMethod.DEFAULT,
    interval: Annotated[Columns, typer.Option(metavar="FIRST/LAST", help="Take the rate between these dates.")] = None,
    flip: Annotated[Columns, column_option("Repair: reverse the sign of this station's loss.")] = None,
    offset: Annotated[Columns, typer.Option(metavar="[COL=]POINTS", help="Repair: add this to the loss.")] = None,
    constants: Set = None,
    daily: Daily = True,
    report_file: Report = None,
    as_json: Json = False,
) -> None:
    """Find the loss, the rate and the cleanings in a soiling station's export.

    For several stations, repeat a column's flag or give a pattern such as "sr_*".
    """
    write_report = report_writer(report_file, file.name)
    with progress() as report:
        from ..analysis.files.exports import calibrations_in, intervals_in, offsets_in
        from ..analysis.fleet.settings import with_constants
        from ..analysis.soiling_station import StationSettings, analyze_soiling_station

        settings = StationSettings(
            ratio=ratio or (),
            loss=loss or (),
            soiled=soiled or (),
            clean=clean or (),
            temp_soiled=temp_soiled or (),
            temp_clean=temp_clean or (),
            gamma_pdc=gamma,
            alpha_isc=alpha,
            calibrations=calibrations_in(calibration or ()),
            irradiance=irradiance,
            quality=quality or (),
            cpr=cpr or (),
            rain_column=rain_column,
            cleaning_log=cleaning_log,
            method=method.value,
            intervals=intervals_in(interval or ()),
            flip=flip or (),
            offsets=offsets_in(offset or ()),
        )
        settings = with_constants(settings, constants or ())
        result = analyze_soiling_station(
            file, settings, options=options, on_progress=lambda share: report("Analysing", share)
        )
    show(file, result, as_json=as_json, daily=daily)
    write_report(result)
