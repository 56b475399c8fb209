"""The station analysis on made-up sweeps whose answer is known in closed form."""

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.findings.station import findings
from sundust.analysis.station import analyze_station
from sundust.analysis.station.layout import module_table
from sundust.analysis.station.treatments import treatment_effects
from sundust.config import InputError
from support.stations import NOON, preset

DAY = 86400
CONFIG = preset("kalkbult")
PUBLISHED = preset("kalkbult", ('method = "default"', 'method = "ogaard"'))


def made_up(days, loss, *, minutes=range(-60, 100, 10), light=lambda day, minute: 1000.0, noise=1e-5):
    random, rows = np.random.default_rng(3), []
    for position, name in enumerate(CONFIG.modules):
        rated = CONFIG.type_of(name)
        for day in range(days):
            for minute in minutes:
                poa, back = light(day, minute), 40.0 + position % 5 + day % 7
                power = (
                    rated.p_stc * (1 + position / 1000) * poa / 1000 * (1 + rated.gamma_pdc * (back + 0.003 * poa - 25))
                )
                power *= (1 - loss(name, day)) * random.normal(1, noise)
                time = NOON + day * DAY + 60 * minute + 0.5
                rows.append((time, name, "ok", poa, back, power, power * noise, rated.i_sc * poa / 1000, rated.v_oc))
    columns = ["time", "module", "status", "poa_global", "temp_module", "p_mp", "p_mp_u", "i_sc", "v_oc"]
    return pd.DataFrame(rows, columns=columns)


def steady(name, day):
    return {"A": 0.002, "B": 0.001}.get(CONFIG.modules[name].group, 0) * day


@pytest.mark.parametrize(("config", "peers"), [(CONFIG, {"E+G"}), (PUBLISHED, {"E", "G"})])
def test_ratios_follow_equations_14_to_16(config, peers):
    results = analyze_station(made_up(6, steady), config)
    coated = results.group_days.query("group == 'A' and date.dt.day == 16")
    assert set(coated["versus"]) == peers
    assert coated["soiling_ratio" if config is PUBLISHED else "peer_ratio"].to_numpy() == pytest.approx(0.99, abs=2e-5)
    assert coated["soiling_ratio"].to_numpy() == pytest.approx(0.99, abs=5e-4)  # the peers' own dust is not known
    module = results.module_days.query("module == 'poly1' and date.dt.day == 16").iloc[0]
    assert module["yield_ratio"] == pytest.approx(0.99, abs=2e-5)
    assert module["efficiency"] == pytest.approx(0.99 * 30.4 * 8.39 / 1460, rel=1e-4)
    assert module["sweeps"] == (6 if config is PUBLISHED else 12)


def test_the_published_clearness_limit_and_the_detrended_one():
    def light(day, minute):
        return 1000 + [0, 0.55 * minute, 0.65 * minute, 30 * (minute % 20 == 0), -800][day]

    sweeps = made_up(5, steady, light=light)
    assert list(analyze_station(sweeps, PUBLISHED).days["status"]) == ["clear", "clear", "cloudy", "cloudy", "clear"]
    assert list(analyze_station(sweeps, CONFIG).days["status"]) == ["clear", "clear", "clear", "cloudy", "dim"]


@pytest.mark.parametrize(("config", "loss"), [(CONFIG, 0.01 * 18 / 20 - 0.004 / 20), (PUBLISHED, 1 - 0.9912 / 1.004)])
def test_monthly_loss_is_scaled_to_its_maximum_only_as_published(config, loss):
    sweeps = made_up(
        20, lambda name, day: (name in ("poly7", "poly8", "poly9", "poly10")) * [0, -0.004, 0.01][min(day, 2)]
    )
    times = NOON - DAY / 2 + np.arange(0, 20 * DAY, 600.0)
    month = analyze_station(sweeps, config, {"poa_global": pd.Series(250.0, index=times)}).months
    month = month.query("technology == 'poly-Si' and group == 'B'").iloc[0]
    tolerance = 2e-5 if config is PUBLISHED else month["loss_u"]
    assert (month["loss"], month["insolation"]) == (pytest.approx(loss, abs=tolerance), pytest.approx(120))
    assert month["energy_loss"] == pytest.approx(month["loss"] * 120 * 0.257, rel=0.01)


def test_the_reference_is_the_first_clear_day_after_heavy_rain_or_a_cleaning_of_all():
    config = preset("kalkbult", ("reference_day = 2016-05-11", "reference_day = 2015-01-01"))
    sweeps = made_up(8, steady)
    rain = {"rain": pd.Series([12.0], index=[NOON + 2 * DAY + 20000])}
    cleaned = pd.DataFrame({"time": [NOON + 5 * DAY - 20000], "modules": [list(CONFIG.modules)]})
    found = [analyze_station(sweeps, config, *given) for given in ((), (rain,), (None, cleaned))]
    assert [(one.reference.day.day, one.reference.provisional) for one in found] == [
        (11, True),
        (14, False),
        (16, False),
    ]
    assert "2015-01-01 has no usable sweeps" in found[0].notes[0]


def test_one_early_hour_still_gives_efficiencies():
    results = analyze_station(made_up(1, steady, minutes=[-240, -230]), CONFIG)
    assert "poly-Si A: efficiency at 25 °C is 17.6" in findings(results)[0]
    assert "all daylight sweeps" in results.notes[0]


def test_no_soiling_is_an_answer():
    results = analyze_station(made_up(20, lambda *_: 0, noise=0.001), CONFIG)
    assert sum("no soiling found" in sentence for sentence in findings(results)) == 4


def test_the_soiling_ratio_needs_no_pyranometer():
    results = analyze_station(made_up(4, steady).assign(poa_global=np.nan), CONFIG)
    assert results.group_days.query("group == 'B'")["peer_ratio"].min() == pytest.approx(0.997, abs=2e-5)
    assert results.group_days.query("group == 'B'")["soiling_ratio"].min() == pytest.approx(0.997, abs=5e-4)
    assert results.module_days["yield_ratio"].isna().all()


def test_a_missing_day_or_reference_has_a_reason_and_spoils_nothing_else():
    sweeps = made_up(4, steady)
    day = (sweeps["time"] - NOON + DAY / 2) // DAY
    sweeps.loc[(sweeps["module"] == "poly1") & (day == 2), "status"] = "light changed"
    sweeps.loc[(sweeps["module"] == "poly2") & (day == 2), "temp_module"] = np.nan
    results = analyze_station(sweeps[(sweeps["module"] != "poly15") | (day > 0)], CONFIG)
    third = results.module_days.query("date.dt.day == 13").set_index("module")["status"]
    assert list(third[["poly1", "poly2", "poly15", "poly16"]]) == [
        "light changed",
        "no temperature",
        "no reference",
        "clear",
    ]
    assert results.group_days["peer_ratio"][:4].to_numpy() == pytest.approx([1, 0.998, 0.996, 0.994], abs=2e-5)


@pytest.mark.parametrize("config", [CONFIG, PUBLISHED])
def test_efficiency_before_and_after_rain(config):
    sweeps = made_up(20, lambda name, day: steady(name, day if day <= 12 else day - 13), noise=0.001)
    washes = analyze_station(sweeps, config, {"rain": pd.Series([8.0], index=[NOON + 12 * DAY + 20000])}).washes
    poly = washes.query("technology == 'poly-Si'").set_index("group")
    assert poly["efficiency_change"]["A"] == pytest.approx(0.022 * 0.176, rel=0.06)
    assert poly["significant"][["A", "B"]].all()
    assert abs(poly["efficiency_change"]["E"]) < 2e-4


def test_the_slope_of_efficiency_against_irradiance():
    sweeps = made_up(10, lambda *_: 0, light=lambda day, minute: 810 + 30 * day)
    sweeps["p_mp"] *= 1 - 2e-5 * (sweeps["poa_global"] - 1000)
    line = analyze_station(sweeps, CONFIG).irradiance_effects.set_index("technology").loc["poly-Si"]
    assert line["slope"] / line["efficiency_at_1000"] == pytest.approx(-2e-5, rel=0.01)


def test_treatments_raise_false_alarms_at_the_stated_rate_and_find_a_real_effect():
    modules, random = module_table(CONFIG), np.random.default_rng(0)
    unknown = pd.Series(0.0, modules.index)

    def tested(wet_gain):
        # Modules differ for good, by far more than their days do.
        output = 1 + random.normal(0, 0.003, 24) + random.normal(0, 0.0005, (40, 24))
        output += wet_gain * (modules["cleaning"] == "wet").to_numpy()
        return treatment_effects(pd.DataFrame(output, columns=modules.index), unknown, modules, 0.05)

    assert 0.02 < np.mean([tested(0)["significant"] for _ in range(100)]) < 0.08
    wet = tested(0.02).query("effect == 'wet cleaning' and technology == 'poly-Si'").iloc[0]
    assert (wet["significant"], wet["difference"]) == (True, pytest.approx(0.02, abs=0.006))


def test_wind_is_judged_only_in_spells_known_to_be_dry():
    wind = np.random.default_rng(0).uniform(1, 9, 14)
    sweeps = made_up(14, lambda name, day: steady(name, 1) * wind[:day].sum(), minutes=range(0, 60, 10))
    weather = {"wind_speed": pd.Series(wind, NOON + DAY * np.arange(14))}
    assert analyze_station(sweeps, CONFIG, weather).weather_effects.empty
    effects = analyze_station(sweeps, CONFIG, weather | {"rain": 0 * weather["wind_speed"]}).weather_effects
    assert effects.query("series == 'poly-Si A'")["slope"].item() == pytest.approx(-0.002, rel=0.01)


def test_a_module_that_is_put_up_or_taken_down_later_changes_no_earlier_result():
    sweeps = made_up(6, steady)
    late = sweeps["time"] > NOON + 4.5 * DAY
    bare = sweeps["module"].map(lambda name: CONFIG.modules[name].group == "B")
    washed = pd.DataFrame({"time": [NOON - 20_000], "modules": [[name for name in CONFIG.modules if name != "poly1"]]})
    kept = np.where(sweeps["module"] == "poly1", late, ~(late & bare))
    results = analyze_station(sweeps[kept], CONFIG, cleanings=washed)
    assert not results.reference.provisional
    assert results.months.set_index("series")["days"][["poly-Si A", "poly-Si B"]].tolist() == [6, 5]


def test_a_datetime_index_gives_the_same_and_a_missing_column_is_named():
    sweeps = made_up(3, steady)
    indexed = sweeps.set_index(pd.to_datetime(sweeps["time"], unit="s", utc=True)).drop(columns="time")
    pd.testing.assert_frame_equal(analyze_station(indexed, CONFIG).groups, analyze_station(sweeps, CONFIG).groups)
    with pytest.raises(InputError, match=r"lacks the column.* p_mp"):
        analyze_station(sweeps.drop(columns="p_mp"), CONFIG)


def test_a_sweep_with_a_wrong_year_is_named_and_left_out():
    sweeps = made_up(3, steady)
    sweeps.loc[0, "time"] = 86400.0 * 365
    results = analyze_station(sweeps, CONFIG)
    assert len(results.days) == 3
    assert "1 sweep(s) from 1971-01-01" in results.notes[0]
