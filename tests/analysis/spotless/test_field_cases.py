"""The loss against spotless glass, on years from a generator that shares no code with the estimator."""

import dataclasses

import numpy as np
import pytest

from sundust.analysis.findings.station import findings
from support.field_scores import scored
from support.field_station import CASES, Case

CHECKS = {
    "loose sensor": [("back sensor", "soiled", 200, 359)],
    "dropping": [("dirty reference", "clean", 140, 169)],
    "neglected": [("neglected reference", "clean", 149, 199)],
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(CASES)))
def test_each_case_meets_its_error_and_names_its_trouble(seed, name):
    case, wanted = CASES[name]
    score = scored(dataclasses.replace(case, rain_gauge=seed % 2 == 0), seed)
    assert score.daily_error.count() >= 340
    assert score.rms < wanted
    assert abs(score.error) < min(0.3, 2 * score.u)
    assert 2 * score.u < 1
    if name == "band":
        (group,) = score.results.groups.itertuples()
        assert [check[0] for check in score.checks] == ["uneven dirt"]
        assert 1 - group.mean_soiling_ratio_isc < 0.5 * (1 - group.mean_soiling_ratio)
    else:
        assert score.checks == CHECKS.get(name, [])


def test_intervals_are_neither_too_narrow_nor_too_wide():
    scores = [scored(Case(wash_every=2 + 12 * (seed % 2)), seed, days=200, ageing_scatter=0.003) for seed in range(40)]
    # The generator lacks some errors that the model allows for, so these are near 0.7. Doubled or halved, they fail.
    assert 0.55 < np.sqrt(np.mean([(one.error / one.u) ** 2 for one in scores])) < 1.2
    daily = np.concatenate([one.daily_error / one.daily_u for one in scores])
    assert 0.55 < np.sqrt(np.nanmean(daily**2)) < 1.2
    assert 0.9 < np.mean(abs(daily) < 2) < 0.99


def test_ageing_is_measured_between_washes_and_else_carried_in_the_interval():
    washed, unwashed = scored(CASES["ageing"][0], 20), scored(Case(), 20)
    assert washed.results.groups["extra_ageing"].item() == pytest.approx(2, abs=0.3)
    assert any("ages faster than its reference" in sentence for sentence in findings(washed.results))
    assert unwashed.results.groups["extra_ageing"].isna().all()
    assert any("Wash every module now" in sentence for sentence in findings(unwashed.results))
    assert unwashed.daily_u.iloc[-1] > 2 * washed.daily_u.iloc[-1]


@pytest.mark.parametrize(
    ("case", "check"),
    [
        (Case(replaced_on=170, log_replacement=False), ("unexplained step", "clean", 170, 170)),
        (Case(log_reference_washes=False), ("unlogged washes", "clean", 0, 359)),
        (Case(wash_every=14, log_reference_washes=False), ("unlogged washes", "clean", 0, 359)),
        (Case(loose_sensor=(0, 200)), ("back sensor", "soiled", 0, 199)),
        (Case(dropping=(320, 360), pyranometer=False, rain_gauge=False), ("dirty reference", "clean", 320, 359)),
    ],
)
def test_what_the_log_leaves_out_is_named_and_allowed_for(case, check):
    score = scored(case, 21)
    assert score.checks == [check]
    assert score.rms < 0.25


def test_a_dirty_pyranometer_is_named_and_does_not_move_the_loss():
    score = scored(Case(dirty_pyranometer=True, rain_gauge=False), 4)
    assert [check[:2] for check in score.checks] == [("dirty pyranometer", "the pyranometer")]
    assert score.rms < 0.25


def test_a_step_that_follows_the_sun_is_shade_unless_the_config_says_otherwise():
    case = Case(shade=True)
    assert scored(case, 22, days=100).rms < 0.25
    forced = scored(case, 22, days=100, settings="[analysis]\nuse_stepped = true").results.sweeps
    assert forced.query("status == 'stepped' and light > 50")["usable"].all()
    band = scored(Case(band=4), 22, days=100, settings="[analysis]\nuse_stepped = false").results.sweeps
    assert (band["status"] == "stepped").mean() > 0.1
    assert not band.query("status == 'stepped'")["usable"].any()


def test_without_a_peer_the_pyranometer_is_the_reference_and_the_interval_is_wider():
    score = scored(Case(reference=False, wash_both_every=120), 23)
    assert score.results.groups["versus"].item() == "irradiance"
    assert abs(score.error) < 0.7
    assert 0.15 < score.u < 1


def test_the_loss_grows_with_the_angle_as_the_dust_was_made_to():
    score = scored(Case(angle_dependence=0.5), 24)
    angles = score.results.angles.set_index("angle_from")
    # In sunshine, about 15 % of the light is diffuse at noon and 30 % at a slant.
    steep, slanting = 0.85 * 1.02 + 0.15 * 1.45, 0.7 * (0.5 + 0.5 / np.cos(np.radians(65))) + 0.3 * 1.45
    assert angles["relative_loss"][60] == pytest.approx(slanting / steep, abs=0.08)
    assert angles["loss"][0] < 0.9 * score.results.groups["whole_day_loss"].item()
    assert score.rms < 0.25


def test_a_short_gap_is_bridged_and_a_long_one_counts_for_nothing():
    def keep(sweeps):
        return ~sweeps["day"].between(20, 39) & ~sweeps["day"].between(100, 159)

    score = scored(Case(), 25, days=200, keep=keep)
    assert score.checks == [("gap", "Si soiled", 20, 39), ("gap", "Si soiled", 100, 159)]
    assert (score.daily_error.count(), score.results.months["days"].sum()) == (120, 140)
    assert score.rms < 0.25
