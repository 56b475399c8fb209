"""How the app words the errors of lower layers."""

import pytest

from sundust.config import InputError
from sundust.gui.app.tasks import explained


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give `tz`.", "Give “time zone”."),
        ("Try `tz=Europe/Oslo`.", "Try “time zone” set to Europe/Oslo."),
        ("Give `reference_day`.", "Give “reference day”."),
        ("`sundust init` writes one.", "“sundust init” writes one."),
        ("Fill in “Time zone”.", "Fill in “Time zone”."),
    ],
)
def test_settings_are_worded_without_backticks(message, shown):
    assert explained(InputError(message)) == shown


def test_the_banner_is_readable_and_a_view_gets_the_setting_to_word_itself(window, qtbot):
    def fail(job):
        raise InputError("Give `tz`.")

    received = []
    window.shell.tasks.run("", fail, print)
    window.shell.tasks.run("", fail, print, on_error=received.append)
    qtbot.waitUntil(lambda: not window.shell.tasks.jobs)
    assert window.message.text() == "Give “time zone”."
    assert received == ["Give `tz`."]
