"""What every built-in driver must have."""

import inspect
import re

import pytest

from sundust.instruments.registry import driver_class, driver_names


@pytest.mark.parametrize("name", driver_names())
def test_a_driver_names_its_manual_or_says_what_it_rests_on(name):
    docstring = inspect.getdoc(inspect.getmodule(driver_class(name)))
    _, heading, references = docstring.partition("\nReferences\n----------\n")
    assert heading
    assert re.search(r"^\.\. \[1\] \w|rests? on", references, re.MULTILINE)
