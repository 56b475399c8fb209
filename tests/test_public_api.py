"""What was released keeps working. Run this file as a script to record additions."""

import enum
import importlib
import inspect
from pathlib import Path
from types import FunctionType

import typer

from sundust.cli.commands import app
from support.public_api import PAGE, public_modules

RECORD = Path(__file__).parent / "fixtures" / "public-api.txt"


def arguments_of(function):
    """Those that can be given by position carry it."""
    if fields := getattr(function, "model_fields", None):  # pydantic makes the signature only on first use
        return [name + "?" * (not field.is_required()) for name, field in fields.items()]
    if isinstance(function, enum.EnumType):  # its signature changes with Python
        return list(function.__members__)
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        one.name + (f"@{at}" if one.kind != one.KEYWORD_ONLY else "") + "?" * (one.default is not one.empty)
        for at, one in enumerate(parameters)
        if one.name != "self" and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]


def flags_of(command, name):
    yield name, [flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")]
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags_of(inner, f"{name}:{word}")


def surface():
    found = dict(flags_of(typer.main.get_command(app), "sundust"))
    for name in public_modules():
        module = importlib.import_module(f"sundust.{name}")
        for public in module.__all__:
            found[f"{name}.{public}"] = arguments_of(one := getattr(module, public))
            if inspect.isclass(one):
                own = {key: member for key, member in vars(one).items() if not key.startswith(("_", "model_"))}
                methods = {key: member for key, member in own.items() if isinstance(member, FunctionType | property)}
                found |= {f"{name}.{public}.{key}": arguments_of(member) for key, member in methods.items()}
    return found


def test_no_released_name_argument_or_flag_has_gone():
    now = surface()
    for name, *released in map(str.split, RECORD.read_text(encoding="utf-8").splitlines()):
        assert name in now
        assert [one for one in released if not {one, f"{one}?"} & set(now[name])] == [], name


def test_only_the_documented_modules_declare_names_public():
    root = PAGE.parents[1]
    layers = ("config", "instruments", "acquisition", "analysis", "gui", "cli")
    files = [file for layer in layers for file in (root / layer).rglob("*.py") if b"\n__all__" in file.read_bytes()]
    declaring = {".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__") for file in files}
    assert declaring == set(public_modules())


def test_every_addition_is_deliberate():
    recorded = {line.split()[0] for line in RECORD.read_text(encoding="utf-8").splitlines()}
    assert surface().keys() - recorded == set(), "run tests/test_public_api.py"


if __name__ == "__main__":
    lines = (" ".join([name, *arguments]) for name, arguments in sorted(surface().items()))
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")
