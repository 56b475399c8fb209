"""How the app words the errors of lower layers."""

import pytest

from sundust.config import InputError
from sundust.gui.app.tasks import explained


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give `tz`.", "Give “time zone”."),
        ("Try `tz=Europe/Oslo`.", "Try “time zone”: Europe/Oslo."),
        ("Give `reference_day`.", "Give “reference day”."),
        ("`sundust init` writes one.", "“sundust init” writes one."),
        ("Fill in “Time zone”.", "Fill in “Time zone”."),
    ],
)
def test_settings_are_worded_without_backticks(message, shown):
    assert explained(InputError(message)) == shown


def test_a_view_words_its_own_fields_and_the_rest_is_made_readable(window, qtbot):
    def fail(job):
        raise InputError("Give `tz` or `p_stc`.")

    received = []
    tasks = window.shell.tasks
    tasks.run("", fail, print)
    tasks.run("", fail, print, on_error=received.append, word_settings=lambda text: text.replace("`tz`", "“Zone”"))
    qtbot.waitUntil(lambda: not tasks.jobs)
    assert window.message.text() == "Give “time zone” or “rated power”."
    assert received == ["Give “Zone” or “rated power”."]
