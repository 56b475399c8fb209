"""What was released keeps working. Run this file as a script to record additions."""

import importlib
import inspect
import re
from pathlib import Path

import typer

from sundust.cli.main import app

RECORD = Path(__file__).parent / "fixtures" / "public-api.txt"
PAGE = Path(__file__).parents[1] / "docs" / "api.md"


def arguments_of(function):
    """Those that can be given by position carry it."""
    if fields := getattr(function, "model_fields", None):  # pydantic makes the signature only on first use
        return [name + "?" * (not field.is_required()) for name, field in fields.items()]
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        one.name + (f"@{at}" if one.kind != one.KEYWORD_ONLY else "") + "?" * (one.default is not one.empty)
        for at, one in enumerate(parameters)
    ]


def flags_of(command, name):
    yield name, [flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")]
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags_of(inner, f"{name}:{word}")


def surface():
    cells = re.findall(r"^\| (`.*?) \|", PAGE.read_text(encoding="utf-8"), re.M)
    found = dict(flags_of(typer.main.get_command(app), "sundust"))
    for name in re.findall(r"`(.*?)`", " ".join(cells)):
        module = importlib.import_module(f"sundust.{name}")
        found |= {f"{name}.{public}": arguments_of(getattr(module, public)) for public in module.__all__}
    return found


def test_no_released_name_argument_or_flag_has_gone():
    now = surface()
    for name, *released in map(str.split, RECORD.read_text(encoding="utf-8").splitlines()):
        assert name in now
        assert [one for one in released if not {one, f"{one}?"} & set(now[name])] == [], name


def test_every_addition_is_deliberate():
    recorded = {line.split()[0] for line in RECORD.read_text(encoding="utf-8").splitlines()}
    assert surface().keys() - recorded == set(), "run tests/test_public_api.py"


if __name__ == "__main__":
    lines = (" ".join([name, *arguments]) for name, arguments in sorted(surface().items()))
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")
