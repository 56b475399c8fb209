"""The command `sundust plant`, which finds the soiling in a file of production data."""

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


class PlantMethod(enum.StrEnum):
    DEFAULT = "default"
    SKOMEDAL = "skomedal"
    DECEGLIE = "deceglie"
    URREJOLA = "urrejola"


@reads_files
def plant(
    options: "ReadOptions",
    file: File,
    power: Annotated[Columns, column_option("An array's power, in any unit.")] = None,
    irradiance: Annotated[Columns, column_option("Irradiance in the plane of the modules.")] = None,
    temp_module: Annotated[Columns, column_option("Module temperature.")] = None,
    gamma: Gamma = None,
    index: Annotated[bool, typer.Option("--index", help="Each column is one array's daily performance index.")] = False,
    insolation: Annotated[str | None, column_option("With --index: daily insolation, to weight the days.")] = None,
    temp_air: Annotated[Columns, column_option("Air temperature, if the module's is not measured.")] = None,
    wind: Annotated[str | None, column_option("Wind speed, with --temp-air.")] = None,
    ghi: Annotated[str | None, column_option("Horizontal irradiance, in place of the plane's. Give --lat.")] = None,
    dni: Annotated[str | None, column_option("Direct normal irradiance, with --ghi.")] = None,
    dhi: Annotated[str | None, column_option("Diffuse horizontal irradiance, with --ghi.")] = None,
    string_current: Annotated[Columns, column_option("The strings of one array, in place of --power.")] = None,
    voltage: Annotated[str | None, column_option("That array's voltage.")] = None,
    add_back: Annotated[Columns, column_option("A known loss to add to the power, such as curtailment.")] = None,
    soiling_ratio: Annotated[str | None, column_option("A station's ratio, to correlate with.")] = None,
    p_stc: Annotated[float | None, typer.Option(metavar="W", help="One array's rating, for the true PR.")] = None,
    lat: Annotated[float | None, typer.Option(help="Degrees north.")] = None,
    lon: Annotated[float | None, typer.Option(help="Degrees east, to check the clock.")] = None,
    tilt: Annotated[float | None, typer.Option(help="With --ghi. By default it is fitted.")] = None,
    azimuth: Annotated[float | None, typer.Option(help="With --ghi; 180 is south. By default the equator.")] = None,
    rain_column: Rain = None,
    cleaning_log: Log = None,
    method: Annotated[PlantMethod, typer.Option()] = PlantMethod.DEFAULT,
    align_clocks: Annotated[bool, typer.Option("--align-clocks", help="Repair: shift a late or early power.")] = False,
    constants: Set = None,
    daily: Daily = True,
    report_file: Report = None,
    as_json: Json = False,
) -> None:
    """Find the loss, the rate and the cleanings in a plant's production data.

    For several arrays, repeat --power or give a pattern such as "inv*". A column that you don't name is used if it is
    the only one of its kind.
    """
    write_report = report_writer(report_file, file.name)
    with progress() as report:
        from ..analysis.fleet.settings import with_constants
        from ..analysis.plant import PlantSettings, analyze_plant

        settings = PlantSettings(
            power=power or (),
            irradiance=irradiance or (),
            temp_module=temp_module or (),
            gamma_pdc=gamma,
            index=index,
            insolation=insolation,
            temp_air=temp_air or (),
            wind_speed=wind,
            ghi=ghi,
            dni=dni,
            dhi=dhi,
            string_currents=string_current or (),
            voltage=voltage,
            added_back=add_back or (),
            soiling_ratio=soiling_ratio,
            p_stc=p_stc,
            latitude=lat,
            longitude=lon,
            tilt=tilt,
            azimuth=azimuth,
            rain_column=rain_column,
            cleaning_log=cleaning_log,
            method=method.value,
            align_clocks=align_clocks,
        )
        settings = with_constants(settings, constants or ())
        result = analyze_plant(file, settings, options=options, on_progress=lambda share: report("Analysing", share))
    show(file, result, as_json=as_json, daily=daily)
    write_report(result)
