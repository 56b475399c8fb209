import numpy as np
import pandas as pd
import pytest

from sundust.analysis.plant import PlantSettings, analyze_arrays, plane_irradiance
from support.plants import LATITUDE, LONGITUDE, P_STC, PERIOD, RATE, TILT, simulated_plant, true_ratio


def analysed(plant, weather=("poa_global", "temp_module"), **settings):
    settings = PlantSettings(**{"gamma_pdc": -0.004} | settings)
    return analyze_arrays(plant[["power"]], plant[list(weather)], settings).series["power"]


def found(result):
    return {check.name for check in result.checks}


def index_error(result, plant):
    """The scatter of the daily index about the true ratio."""
    truth = plant.groupby("day")["ratio"].first().set_axis(pd.date_range("2021-01-01", periods=plant["day"].max() + 1))
    return np.log(result.soiling.daily["index"] / truth).std()


@pytest.mark.parametrize(("seed", "minutes", "noise"), [(0, 10, 0.006), (1, 5, 0.02), (2, 60, 0.003), (3, 15, 0.0)])
def test_a_sound_plant_gives_the_truth_and_no_alarm(seed, minutes, noise):
    plant = simulated_plant(seed=seed, minutes=minutes, noise=noise)
    result = analysed(plant)
    assert found(result) == set()
    assert index_error(result, plant) < 0.003 + noise / 4
    assert result.soiling.mean_soiling_ratio == pytest.approx(true_ratio(plant), abs=0.005)
    assert result.soiling.soiling_rate == pytest.approx(RATE, rel=0.15)


def test_an_export_of_midday_alone():
    plant = simulated_plant(365, minutes=15).between_time("11:00", "13:00")
    assert index_error(analysed(plant), plant) < 0.006


def test_the_default_index_is_quieter_than_a_midday_median():
    plant = simulated_plant()
    assert index_error(analysed(plant), plant) < 0.3 * index_error(analysed(plant, method="skomedal"), plant)


@pytest.mark.parametrize("hours", [-9, 11])
def test_noon_and_days_come_from_the_data(hours):
    plant = simulated_plant()
    usual, moved = analysed(plant), analysed(plant.shift(hours, freq="h"))
    assert moved.soiling.cleanings == usual.soiling.cleanings != []
    assert moved.soiling.mean_soiling_ratio == pytest.approx(usual.soiling.mean_soiling_ratio, abs=0.001)


def test_a_wrong_zone_is_reported():
    plant = simulated_plant()
    assert found(analysed(plant.tz_localize("Etc/GMT-2"), longitude=LONGITUDE)) == set()
    assert found(analysed(plant.tz_localize("UTC"), longitude=LONGITUDE)) == {"time zone"}


def clipped(plant):
    return plant.assign(
        power=plant["power"].clip(upper=0.72 * P_STC) * np.random.default_rng(0).normal(1, 2e-3, len(plant))
    )


def curtailed(plant):
    limit = np.where(plant["day"] % 9 == 4, (0.4 + plant["day"] % 4 / 20) * P_STC, np.inf)
    return plant.assign(power=np.minimum(plant["power"], limit))


def stuck(column):
    def fault(plant):
        frozen = plant["day"].isin([50, 51, 120]) & (plant.index.hour >= 10)
        return plant.assign(**{column: plant[column].mask(frozen).ffill()})

    return fault


def outage(plant):
    return plant.assign(power=plant["power"].mask(plant["day"].between(50, 69), 0))


def summer_time(plant):
    return plant.set_axis(plant.index + pd.to_timedelta(1 * (plant["day"].to_numpy() >= 90), unit="h"))


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (clipped, "clipping"),
        (curtailed, "curtailment"),
        (stuck("power"), "stale values"),
        (stuck("poa_global"), "stale values"),
        (stuck("temp_module"), "stale values"),
        (outage, "outage"),
        (summer_time, "clock shift"),
    ],
)
def test_a_fault_is_named_and_does_not_move_the_answer(fault, name):
    plant = simulated_plant()
    result = analysed(fault(plant))
    assert found(result) == {name}
    assert index_error(result, plant) < (0.01 if fault is clipped else 0.005)  # clipping leaves only the shoulders
    assert result.soiling.mean_soiling_ratio == pytest.approx(true_ratio(plant), abs=0.005)


def test_a_late_power_clock_is_repaired_only_on_request():
    plant = simulated_plant()
    late = plant.assign(power=plant["power"].where(plant["day"] < 90, plant["power"].shift(6)))
    left, repaired = analysed(late), analysed(late, align_clocks=True)
    assert "clock shift" in found(left) & found(repaired)
    assert left.trust == "low"
    assert index_error(repaired, plant) < 0.004 < index_error(left, plant)


def test_a_soiled_pyranometer_is_told_from_dust_storms():
    plant = simulated_plant(300)
    dirty = analysed(plant.assign(poa_global=plant["poa_global"] * (1 - 0.002 * ((plant["day"] + 9) % 27))))
    storms = analysed(plant.assign(power=plant["power"] * np.where(plant["day"] % PERIOD > 20, 0.95, 1)))
    assert "soiled pyranometer" in found(dirty) - found(storms)
    assert dirty.trust == "low"


def test_a_drifting_pyranometer_is_told_from_degradation():
    plant = simulated_plant(750, minutes=30)
    ageing = 1 - 0.03 * plant["day"] / 365
    assert found(analysed(plant.assign(poa_global=plant["poa_global"] * ageing))) == {"drifting pyranometer"}
    degraded = analysed(plant.assign(power=plant["power"] * ageing))
    assert found(degraded) == set()
    assert degraded.performance.year_on_year == pytest.approx(3, abs=0.8)


@pytest.mark.parametrize("weather", [("poa_global", "temp_air"), ("poa_global", "temp_air", "wind_speed")])
def test_air_temperature_alone(weather):
    plant = simulated_plant()
    result = analysed(plant, weather)
    assert [(check.name, check.serious) for check in result.checks] == [("temperature", False)]
    assert result.soiling.mean_soiling_ratio == pytest.approx(true_ratio(plant), abs=0.007)


def test_air_temperature_given_as_the_modules_is_noticed():
    plant = simulated_plant()
    assert "temperature" in found(analysed(plant.assign(temp_module=plant["temp_air"])))


def test_horizontal_irradiance_alone():
    plant = simulated_plant(400, minutes=20)
    result = analysed(plant, ("ghi", "temp_module"), latitude=LATITUDE)
    (text,) = (check.text for check in result.checks)
    assert int(text.partition("tilt of ")[2].partition("°")[0]) == pytest.approx(TILT, abs=6)
    assert result.soiling.mean_soiling_ratio == pytest.approx(true_ratio(plant), abs=0.01)
    assert analysed(plant, ("ghi", "temp_module")).trust == "low"


def test_transposition_agrees_with_the_simulated_plane():
    plant = simulated_plant()
    bright = plant["poa_global"] > 500
    error = plane_irradiance(plant[["ghi", "dhi"]], LATITUDE, TILT)[bright] / plant["poa_global"][bright] - 1
    assert error.abs().median() < 0.02


def test_gamma_is_estimated():
    assert analysed(simulated_plant(), gamma_pdc=None).gamma_pdc == pytest.approx(-0.004, abs=3e-4)


def test_a_fleet_goes_on_past_a_dead_array():
    plant, slow = simulated_plant(), simulated_plant(rate=0.05)
    power = pd.DataFrame({"fast": plant["power"], "dead": 0.0, "slow": slow["power"] / 1000})
    fleet = analyze_arrays(power, plant[["poa_global", "temp_module"]], PlantSettings(gamma_pdc=-0.004))
    assert [one.error is None for one in fleet.series.values()] == [True, False, True]
    assert (fleet.summary.used, fleet.summary.soiling_rate) == (2, pytest.approx(0.1, abs=0.015))
    assert fleet.warnings[0].startswith("Failed (dead)")
