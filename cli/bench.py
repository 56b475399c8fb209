"""`bench`: guided scans and weighings in the terminal. Each bench procedure becomes a command of its name."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from .arguments import ConfigFile, Directory, checked_config
from .output import Json, command, print_json, say, show_table

if TYPE_CHECKING:
    from ..acquisition.bench.options import Option
    from ..acquisition.bench.procedure import Procedure

Sample = Annotated[str, typer.Argument(metavar="SAMPLE")]
Samples = Annotated[list[str], typer.Argument(metavar="SAMPLE...")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Use simulators; a simulated hand does what is asked.")]
At = Annotated[str | None, typer.Option(help="With --simulate: the site time at which it begins.")]


class BenchCommands(TyperGroup):
    """Looks for the procedures only when its commands are asked for, as they are too slow to import for --help."""

    @property
    def commands(self) -> dict[str, Any]:
        if self._procedure_commands is None:
            self._procedure_commands = _procedure_commands()
        return {"sample": self._fixed_commands["sample"]} | self._procedure_commands | self._fixed_commands

    @commands.setter
    def commands(self, commands: Any) -> None:  # pyright: ignore[reportIncompatibleVariableOverride]
        self._fixed_commands: dict[str, Any] = commands
        self._procedure_commands: dict[str, Any] | None = None


app = typer.Typer(
    cls=BenchCommands, no_args_is_help=True, rich_markup_mode=None, help="Guided scans and weighings of glass samples."
)


def _procedure_commands() -> dict[str, Any]:
    from ..acquisition.bench.procedures import all_procedures

    procedures = typer.Typer(rich_markup_mode=None)
    for name, procedure in all_procedures().items():
        procedures.command(name, help=procedure.summary)(_command_function(procedure))
    return dict(typer.main.get_group(procedures).commands)


def _command_function(procedure: "Procedure") -> Callable[..., None]:
    """The function that runs a procedure, with a signature from which Typer makes its arguments and flags."""

    def run(config_file: ConfigFile, directory: Directory, samples: Any, simulate: bool, **options: Any) -> None:
        from ..acquisition.bench import measure
        from .bench_terminal import terminal_operator

        config = checked_config(config_file)
        with terminal_operator(simulate) as operator:
            number = measure(config, directory, procedure.name, samples, operator, simulate=simulate, **options)
        _say_finished(number, directory)

    parameters = [
        _parameter("config_file", ConfigFile),
        _parameter("directory", Directory),
        _parameter("samples", Samples if procedure.several_samples else Sample),
        *(_flag(option) for option in procedure.options),
        _parameter("simulate", Simulate, False),
        _parameter("at", At, None),
    ]
    run.__signature__ = inspect.Signature(parameters)  # pyright: ignore[reportFunctionMemberAccess]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _flag(option: "Option") -> inspect.Parameter:
    from ..acquisition.bench.options import Angles, Count

    if isinstance(option, Angles):
        flag = "--" + option.name.removesuffix("s").replace("_", "-")  # it is repeated for each angle
        return _parameter(option.name, Annotated[list[float] | None, typer.Option(flag, help=option.help)], None)
    if isinstance(option, Count):
        return _parameter(option.name, Annotated[int, typer.Option(help=option.help)], option.default)
    return _parameter(option.name, Annotated[str, typer.Option(help=option.help)], option.default)


def _parameter(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _say_finished(number: int, directory: Directory) -> None:
    say(
        f"\nMeasurement {number} is finished. "
        f"See it with `{command('optics', directory)}` or `{command('dust', directory)}`."
    )


@app.command()
def sample(
    config_file: ConfigFile,
    directory: Directory,
    name: Sample,
    area: Annotated[float | None, typer.Option(help="The exposed area in m2.")] = None,
    coating: Annotated[str | None, typer.Option(help="Its coating's name. Leave it out for bare glass.")] = None,
    tilt: Annotated[float | None, typer.Option(help="Degrees from horizontal while exposed.")] = None,
    exposed_from: Annotated[
        str | None, typer.Option(help="When it was put out clean, if not at its last wiping.")
    ] = None,
) -> None:
    """Add a sample, or change one."""
    from ..acquisition.bench import describe_sample

    config = checked_config(config_file)
    describe_sample(config, directory, name, coating=coating, area_m2=area, tilt=tilt, exposed_from=exposed_from)
    say(f"Recorded {name}. Measure it with: {command('bench', 'glass', config_file, directory, name)}")


@app.command()
def resume(
    config_file: ConfigFile,
    directory: Directory,
    which: Annotated[int | None, typer.Argument(metavar="[NUMBER]", help="By default the latest.")] = None,
    simulate: Simulate = False,
    at: At = None,
) -> None:
    """Go on with a measurement that was stopped."""
    from ..acquisition import bench
    from .bench_terminal import terminal_operator

    config = checked_config(config_file)
    with terminal_operator(simulate) as operator:
        number = bench.resume(config, directory, operator, number=which, simulate=simulate, at=at)
    _say_finished(number, directory)


@app.command("list")
def list_(directory: Directory, as_json: Json = False) -> None:
    """List the samples and the measurements."""
    from ..acquisition.bench.overview import measurement_list, sample_list
    from ..acquisition.bench.samples import samples_of, unfinished
    from ..acquisition.site_time import iso_time
    from ..acquisition.store import Campaign
    from ..analysis._common import as_records
    from ..analysis.tables.bench import MEASUREMENTS, SAMPLES

    contents = Campaign(directory).contents()
    site = contents.config().site

    def site_time(time: float) -> str:
        return iso_time(time, site)

    samples = sample_list(samples_of(contents).values(), site_time)
    measurements = measurement_list(contents.of_kind("measurement"), unfinished(contents), site_time)
    if as_json:
        print_json({"samples": as_records(samples), "measurements": as_records(measurements)})
    else:
        show_table(SAMPLES.fill(samples))
        show_table(MEASUREMENTS.fill(measurements))
