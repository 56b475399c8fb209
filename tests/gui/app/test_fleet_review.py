import pandas as pd
import pytest

from sundust.analysis.plant.arrays import analyze_arrays
from sundust.gui.app.review.fleet import fleet_review
from sundust.gui.colours import BLUE
from support.app import choose, pixels_of, settle
from support.plants import simulated_plant, true_ratio


def test_a_fleet_shows_each_arrays_true_loss_and_the_one_that_failed(qtbot, window):
    slow, fast = simulated_plant(rate=0.1), simulated_plant(rate=0.25)
    power = pd.DataFrame({"<i>slow": slow["power"], "fast": fast["power"], "dead": float("nan")})
    result = analyze_arrays(power, slow[["poa_global", "temp_module", "temp_air", "wind_speed"]])
    window.show_view("Review")
    review = window.view("Review")
    review.present("plant.csv", "", *fleet_review(window.shell, result, "plant.csv"))

    page = review.page("Summary")
    choose(page.name, "fast")
    assert float(page.answer.loss.figure.text().split()[0]) == pytest.approx(100 * (1 - true_ratio(fast)), abs=0.5)
    assert float(page.answer.rate.figure.text().split()[0]) == pytest.approx(0.25, rel=0.1)
    assert pixels_of(page.plot, BLUE) > 300
    choose(page.name, "dead")
    assert (page.answer.loss.figure.text(), page.answer.sure.figure.text()) == ("-", "Trust: none")

    page = review.page("Fleet")
    assert [page.table.text_at(row, 0) for row in range(3)] == list(power)
    assert pixels_of(page.plots["Rate"], BLUE) > 100
    assert pixels_of(review.page("Performance").plot, BLUE) > 300
    page = review.page("Tables")
    assert (page.which.currentText(), set(page.table.frame["name"])) == ("Yearly means", {"<i>slow", "fast"})

    choose(review.page("Intervals").name, "dead")
    page = review.page("When to clean")
    choose(page.name, "fast")
    settle(qtbot, window)
    # Without rain the best period is the root of 2·cost / (rate·yield·price), as for any lot size.
    days = (2 * 0.2 / (0.0025 * 0.8 * fast["poa_global"].mean() * 24 / 1000 * 0.08)) ** 0.5
    assert int(page.verdict.text().split()[2]) == pytest.approx(days, rel=0.15)
