"""What is public is documented as numpydoc, and its examples run."""

import doctest
import enum
import importlib
import inspect
import re

import pytest

from support.public_api import public_modules


def public_objects():
    objects = {}
    for module_name in public_modules():
        module = importlib.import_module(f"sundust.{module_name}")
        for name in module.__all__:
            public = getattr(module, name)
            if inspect.isfunction(public) or inspect.isclass(public):
                objects[f"{module_name}.{name}"] = public
            if inspect.isclass(public):
                methods = {key: one for key, one in vars(public).items() if inspect.isfunction(one)}
                hidden = ("_", "model_")
                objects |= {
                    f"{module_name}.{name}.{key}": one for key, one in methods.items() if not key.startswith(hidden)
                }
    return objects


def arguments_of(public):
    if isinstance(public, enum.EnumType) or hasattr(public, "model_fields"):  # docs/config.md describes those fields
        return []
    try:
        parameters = inspect.signature(public).parameters.values()
    except (TypeError, ValueError):
        return []
    is_protocol = getattr(public, "_is_protocol", False)
    return [one.name for one in parameters if one.name != "self" and not is_protocol]


OBJECTS = public_objects()


def test_every_public_name_describes_each_of_its_arguments():
    lacking = {}
    for name, public in OBJECTS.items():
        # A class may leave the fields that it inherits to its bases.
        sources = public.__mro__[:-1] if inspect.isclass(public) else [public]
        text = "\n".join(inspect.getdoc(source) or "" for source in sources)
        described = " ".join(re.findall(r"^(\S.*?)(?: :.*)?\n    \S", text, re.M))
        missing = [one for one in arguments_of(public) if not re.search(rf"\b{one}\b", described)]
        if missing or not inspect.getdoc(public):
            lacking[name] = missing
    assert lacking == {}


@pytest.mark.parametrize("name", [name for name, public in OBJECTS.items() if ">>>" in (public.__doc__ or "")])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = OBJECTS[name]
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(public), {public.__name__: public}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(example)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
