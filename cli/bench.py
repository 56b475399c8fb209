"""`bench`: guided scans and weighings in the terminal."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..analysis.notation import number
from .arguments import ConfigFile, Directory, checked_config
from .output import Json, command, print_json, say, table, warn

if TYPE_CHECKING:
    from ..acquisition.bench import Progress, Prompt

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Guided scans and weighings of glass samples.")

Sample = Annotated[str, typer.Argument(metavar="SAMPLE")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Use simulators; a simulated hand does what is asked.")]
At = Annotated[str | None, typer.Option(help="With --simulate: the site time at which it begins.")]
Angles = Annotated[list[float] | None, typer.Option("--angle", help="Degrees; repeat it. By default the config's.")]
Mount = Annotated[str, typer.Option(help="front for transmittance, or centre for transmittance plus reflectance.")]
State = Annotated[str, typer.Option(help="soiled or clean.")]


class Terminal:
    """Enter goes on. Ctrl-C pauses, and then Enter goes on or q stops."""

    def __init__(self, *, waits: bool) -> None:
        self._waits = waits
        self._line_open = False
        self.pause_requested = False
        self.reading_input = False

    def confirm(self, prompt: "Prompt") -> None:
        if self._waits or prompt.action == "fix":
            self._input(f"{prompt.text} [Enter, or q to stop] ")
        else:
            self._end_line()
            warn(prompt.text, None)

    def ask_mass(self, prompt: "Prompt") -> float:
        from ..acquisition.bench.operator import typed_mass

        text = prompt.text
        while (mass := typed_mass(self._input(f"{text} Its mass with the unit, as 152.3417 g: "))) is None:
            text = "That is no number with g or mg."
        return mass

    def show(self, progress: "Progress") -> None:
        if self.pause_requested:
            self.pause_requested = False
            self._input("Paused. [Enter to go on, or q to stop] ")
        if sys.stderr.isatty():
            left = f", {progress.seconds_left / 60:.1f} min left" if progress.seconds_left else ""
            if progress.mass_mg is not None:
                left = f", {number(progress.mass_mg, '.4f', 1e-3)} g {'stable' if progress.stable else 'settling'}"
            print(
                f"\r  {progress.step}: {progress.done + 1} of {progress.total}{left}".ljust(79), end="", file=sys.stderr
            )
            self._line_open = True

    def _end_line(self) -> None:
        if self._line_open:
            print(file=sys.stderr)
        self._line_open = False

    def _input(self, text: str) -> str:
        from ..acquisition.bench import Aborted

        self._end_line()
        print(text, end="", file=sys.stderr, flush=True)
        self.reading_input = True
        try:
            answer = sys.stdin.readline()
        except KeyboardInterrupt:
            answer = ""
        finally:
            self.reading_input = False
        if not answer:
            print(file=sys.stderr)
        if answer.strip().lower() == "q" or not answer:
            raise Aborted("Stopped. All that was measured is stored; `sundust bench resume` goes on from here.")
        return answer


@contextlib.contextmanager
def _terminal(simulate: bool) -> Iterator[Terminal]:
    import signal

    terminal = Terminal(waits=not simulate)

    def pause(*_: object) -> None:
        if terminal.reading_input or terminal.pause_requested:
            raise KeyboardInterrupt
        terminal.pause_requested = True  # the point in hand is finished first

    earlier = signal.signal(signal.SIGINT, pause)
    try:
        yield terminal
    finally:
        signal.signal(signal.SIGINT, earlier)


def _guide(start: Callable[[Terminal], int], directory: Directory, simulate: bool) -> None:
    with _terminal(simulate) as terminal:
        finished = start(terminal)
    say(
        f"\nMeasurement {finished} is finished. "
        f"See it with `{command('optics', directory)}` or `{command('dust', directory)}`."
    )


def _measure(procedure: str, config_file: ConfigFile, directory: Directory, samples: list[str], **plan: Any) -> None:
    from ..acquisition.bench import measure

    config = checked_config(config_file)
    _guide(
        lambda terminal: measure(config, directory, procedure, samples, terminal, **plan), directory, plan["simulate"]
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
def glass(
    config_file: ConfigFile,
    directory: Directory,
    name: Sample,
    mount: Mount = "front",
    angles: Angles = None,
    simulate: Simulate = False,
    at: At = None,
) -> None:
    """The weekly sequence: weigh, scan, weigh, wipe, weigh, scan."""
    _measure("glass", config_file, directory, [name], mount=mount, angles=angles or (), simulate=simulate, at=at)


@app.command()
def scan(
    config_file: ConfigFile,
    directory: Directory,
    name: Sample,
    state: State = "soiled",
    mount: Mount = "front",
    angles: Angles = None,
    simulate: Simulate = False,
    at: At = None,
) -> None:
    """One scan in the integrating sphere."""
    _measure(
        "scan", config_file, directory, [name], state=state, mount=mount, angles=angles or (), simulate=simulate, at=at
    )


@app.command()
def fibre(
    config_file: ConfigFile,
    directory: Directory,
    name: Sample,
    state: State = "soiled",
    angles: Angles = None,
    simulate: Simulate = False,
    at: At = None,
) -> None:
    """Reference, dark and sample on the fibre spectrometers."""
    _measure("fibre", config_file, directory, [name], state=state, angles=angles or (), simulate=simulate, at=at)


@app.command()
def field(
    config_file: ConfigFile, directory: Directory, name: Sample, simulate: Simulate = False, at: At = None
) -> None:
    """Sky, dirty glass, clean glass and sky, with the spectroradiometer."""
    _measure("field", config_file, directory, [name], simulate=simulate, at=at)


@app.command()
def cloth(
    config_file: ConfigFile,
    directory: Directory,
    names: Annotated[list[str], typer.Argument(metavar="SAMPLE...")],
    blanks: Annotated[int, typer.Option(help="Unused cloths that go along.")] = 2,
    simulate: Simulate = False,
    at: At = None,
) -> None:
    """Weigh cloths before and after they wipe the samples."""
    _measure("cloth", config_file, directory, names, blanks=blanks, simulate=simulate, at=at)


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

    config = checked_config(config_file)
    _guide(
        lambda terminal: bench.resume(config, directory, terminal, number=which, simulate=simulate, at=at),
        directory,
        simulate,
    )


@app.command("list")
def list_(directory: Directory, as_json: Json = False) -> None:
    """List the samples and the measurements."""
    from ..acquisition.bench.samples import samples_of, unfinished
    from ..acquisition.site_time import iso_time
    from ..acquisition.store import Campaign

    contents = Campaign(directory).contents()
    site, waiting = contents.config().site, unfinished(contents)
    samples = [
        one._asdict() | {"exposed_from": one.exposed_from and iso_time(one.exposed_from, site)}
        for one in samples_of(contents).values()
    ]
    measurements = [
        {
            "number": one.id,
            "time": iso_time(one.time, site),
            "procedure": one.text,
            "samples": one.subject,
            "finished": one not in waiting,
        }
        for one in contents.of_kind("measurement")
    ]
    if as_json:
        print_json({"samples": samples, "measurements": measurements})
        return
    table(
        "Samples",
        ["Name", "Coating", ">Area m2", ">Tilt", "Exposed from"],
        (["-" if cell in (None, "") else str(cell) for cell in one.values()] for one in samples),
    )
    rows = ([*map(str, list(one.values())[:-1]), "" if one["finished"] else "unfinished"] for one in measurements)
    table("Measurements", [">Number", "Begun", "Procedure", "Samples", ""], rows)
