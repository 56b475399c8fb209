from sundust.acquisition.bench import describe_sample
from sundust.analysis.campaign.bench import analyze_bench
from sundust.gui.app.bench import operator
from support.app import click, settle, will_answer
from support.stations import preset

CONFIG = preset("kjeller", ("step_nm = 10", "step_nm = 75"), ("weighings = 3", "weighings = 1"))


def test_a_measurement_is_undone_only_when_confirmed(qtbot, window, tmp_path, monkeypatch):
    monkeypatch.setattr(operator, "SIMULATED_PACE_S", 0)
    describe_sample(CONFIG, folder := tmp_path / "bench", "<b>g", area_m2=0.0289, exposed_from="2014-09-01")
    window.shell.open(folder, "Bench")
    settle(qtbot, window)
    bench = window.view("Bench")
    bench.plan.simulate.click()
    click(qtbot, bench, "Start")
    bench.run.automatic.setChecked(True)
    qtbot.waitUntil(lambda: bench.run.operator is None, timeout=60_000)
    window.show_view("Review")
    settle(qtbot, window)
    page = window.view("Review").page("Bench tables")
    page.table.selectRow(0)
    for answer, left in (("Cancel", 1), ("Undo it", 0)):
        asked = will_answer(answer)
        click(qtbot, page, "Undo the measurement…")
        assert "of <b>g?" in asked[0]
        settle(qtbot, window)
        assert len(analyze_bench(folder).weeks) == left
    assert "Bench tables" not in [one.text() for one in map(window.view("Review").navigation.item, range(9)) if one]
