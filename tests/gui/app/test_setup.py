"""Setting up a campaign through the forms."""

import pytest
from PySide6.QtCore import Qt

from sundust.acquisition.store import Campaign
from sundust.acquisition.store.writer import Writer
from sundust.config import parse_config, preset_names, preset_text
from sundust.config.editing import Draft
from sundust.gui.app.setup import edit_settings, new_campaign
from sundust.instruments.registry import driver_class, driver_names
from sundust.instruments.simulators.serving import served_world
from support.app import click


def fill(qtbot, editor, text):
    editor.selectAll()
    qtbot.keyClick(editor, Qt.Key.Key_Delete)
    qtbot.keyClicks(editor, text)


def begin(window, folder, kind="station"):
    dialog = new_campaign(window, window.shell, kind)
    dialog.folder.setText(str(folder))
    return dialog


def finish(qtbot, window, dialog, button="Create"):
    with qtbot.waitSignal(window.shell.opened, timeout=30_000):
        click(qtbot, dialog, button)
    return window.shell.config


@pytest.fixture(autouse=True)
def wanted_views(window):
    """The views that the dialog asks for. They are not made."""
    window.shell.view_wanted.disconnect()
    window.shell.view_wanted.connect((wanted := []).append)
    return wanted


@pytest.mark.parametrize(("kind", "preset"), [("station", "two-module"), ("bench", "kjeller")])
def test_a_preset_becomes_the_open_campaign_and_looking_changes_nothing(
    qtbot, window, tmp_path, wanted_views, kind, preset
):
    dialog = begin(window, tmp_path / "new", kind)
    for position in range(dialog.navigation.count()):
        dialog.navigation.setCurrentRow(position)
    assert finish(qtbot, window, dialog).text == preset_text(preset)
    assert (window.shell.directory, wanted_views) == (tmp_path / "new", [kind.capitalize()])


def test_edits_are_recorded_with_the_comments_kept(qtbot, window, tmp_path):
    dialog = begin(window, tmp_path / "new")
    fill(qtbot, dialog.page.form.editors["name"], '<b>Roof "2"')
    fill(qtbot, dialog.page.form.editors["latitude"], "-12.5")
    page = dialog.turn_to("Instruments")
    qtbot.keyClicks(page.new_name, "load 3")
    qtbot.wait(1)
    click(qtbot, page, "Add")
    fill(qtbot, page.form.editors["address"], "COM7")
    page.form.editors["driver"].setCurrentText("bk-8600")
    page = dialog.turn_to("Modules")
    qtbot.keyClicks(page.new_name, "third")
    qtbot.wait(1)
    click(qtbot, page, "Add")
    page.form.editors["load"].setCurrentText("load 3")
    page.entries.setCurrentRow(0)
    click(qtbot, page, "Remove")
    page = dialog.turn_to("Calibrations")
    qtbot.wait(1)
    click(qtbot, page, "Add")
    page.form.editors["instrument"].setCurrentText("pyranometer")
    for key, text in {"quantity": "poa_global", "date": "2026-05-04", "gain": "1.004"}.items():
        fill(qtbot, page.form.editors[key], text)
    config = finish(qtbot, window, dialog)
    assert (config.name, config.site.latitude) == ('<b>Roof "2"', -12.5)
    assert {name: module.load for name, module in config.modules.items()} == {"clean": "load2", "third": "load 3"}
    assert (config.instruments["load 3"].driver, config.instruments["load 3"].address) == ("bk-8600", "COM7")
    assert (config.calibrations[0].gain, str(config.calibrations[0].date)) == (1.004, "2026-05-04")
    assert "latitude = -12.5  # south is negative" in config.text
    assert config.text.count("#") == preset_text("two-module").count("#")


def test_an_error_names_the_key_and_nothing_is_made(qtbot, window, tmp_path):
    dialog = begin(window, tmp_path / "new")
    fill(qtbot, dialog.page.form.editors["tilt"], "3,5")
    click(qtbot, dialog, "Create")
    qtbot.waitUntil(dialog.problems.isVisible)
    assert "site.tilt" in dialog.problems.text() and "Degrees from horizontal" in dialog.problems.text()
    assert not (tmp_path / "new").exists()
    fill(qtbot, dialog.page.form.editors["tilt"], "3.5")
    qtbot.waitUntil(lambda: not dialog.problems.isVisible())
    dialog.folder.setText(str(tmp_path))
    (tmp_path / "thesis.tex").touch()
    click(qtbot, dialog, "Create")
    qtbot.waitUntil(lambda: "is in use" in dialog.problems.text())


def test_broken_text_stays_on_its_page(qtbot, window, tmp_path):
    dialog = begin(window, tmp_path / "new")
    dialog.turn_to("As text").setPlainText("name = Roof")
    dialog.turn_to("Site")
    qtbot.waitUntil(lambda: "straight quotes" in dialog.problems.text())
    assert dialog.navigation.currentItem().text() == "As text"
    dialog.page.setPlainText('name = "Roof"')
    assert dialog.turn_to("Site").form.editors["name"].text() == "Roof"


def test_every_driver_has_a_form(window, tmp_path):
    page = begin(window, tmp_path / "new").turn_to("Instruments")
    for name in driver_names():
        page.form.editors["driver"].setCurrentText(name)
        assert page.form.editors.keys() == {"driver", *driver_class(name).settings_type.model_fields}


def test_a_connection_test_reads_the_instrument_or_says_what_to_fix(qtbot, window, tmp_path):
    dialog = begin(window, tmp_path / "new")
    page = dialog.turn_to("Instruments")
    page.entries.setCurrentRow(2)
    qtbot.wait(1)

    def result(button):
        click(qtbot, page, button)
        qtbot.waitUntil(lambda: dialog.connection.result.text() != "Testing…", timeout=30_000)
        return dialog.connection.result.text()

    assert result("Test its simulator").startswith("✓ Its simulator answers")
    config = parse_config(dialog.text)
    with served_world(config) as server:
        fill(qtbot, page.form.editors["address"], server.addresses[config.instruments["pyranometer"].address])
        assert "poa_global" in result("Test connection")
    fill(qtbot, page.form.editors["address"], str(tmp_path / "no-port"))
    assert result("Test connection").startswith("✗ No port")


def test_settings_change_only_between_measurements(qtbot, window, tmp_path):
    finish(qtbot, window, begin(window, tmp_path / "new"))
    dialog = edit_settings(window, window.shell)
    fill(qtbot, dialog.turn_to("Schedule").form.editors["points"], "30")
    with Writer(tmp_path / "new"):
        click(qtbot, dialog, "Save")
        qtbot.waitUntil(lambda: "Stop it" in dialog.problems.text(), timeout=10_000)
    assert finish(qtbot, window, dialog, "Save").schedule.points == 30
    assert len(Campaign(tmp_path / "new").contents().of_kind("config")) == 2


@pytest.mark.parametrize("preset", preset_names())
def test_a_draft_changes_one_key_and_no_other(preset):
    original = Draft(preset_text(preset))
    first = next(iter(original.get(("instruments",))))
    for keys, value in {
        ("instruments", first, "baud"): 4800,
        ("instruments", first, "commands"): {"open": "OFF"},
        ("instruments", "a.b c"): {"driver": "smp10"},
        ("groups", "new"): {},
        ("simulation", "rain_mm"): {"01-02": 3},
        ("analysis", "clock_window"): ["11:00", "12:00"],
        ("simulated",): True,
    }.items():
        draft = Draft(original.text)
        draft.set(keys, value)
        assert draft.get(keys) == value
        draft.set(keys, original.get(keys))
        assert parse_config(draft.text).model_dump() == parse_config(original.text).model_dump()
