import json

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.fleet import cleaning_effects, correlation, plant_mean, rainy_periods
from sundust.analysis.fleet.saved import fleet_from_document
from sundust.analysis.plant.arrays import analyze_arrays
from sundust.config import InputError
from support.plants import sawtooth, simulated_plant

LOSS = 100 * (1 - sawtooth(60))


@pytest.mark.parametrize("daily", [True, False])
def test_saved_results_come_back_as_they_were(daily):
    plant = simulated_plant(130, minutes=30)
    rain = pd.Series(9.0, pd.to_datetime(["2021-02-10"])).reindex(plant.index, fill_value=0)
    power = pd.DataFrame({"roof": plant["power"], "dead": np.nan})
    fleet = analyze_arrays(power, plant[["poa_global", "temp_module"]], rain=rain, cleanings=["2021-03-22"])
    document = json.loads(json.dumps(fleet.as_document(daily=daily), allow_nan=False))
    assert document["series"][0]["rainy_periods"] and document["series"][0]["cleaning_effects"]
    assert fleet_from_document(document).as_document(daily=daily) == document


def test_hourly_rain_is_summed():
    hours = pd.date_range("2021-01-01", periods=60 * 24, freq="h")
    rain = pd.Series(np.where((hours.day == 20) & (hours.hour < 4), 2.0, 0.0), hours)
    assert rainy_periods(LOSS, rain)["rain_mm"].tolist() == [8, 8]


@pytest.mark.parametrize(
    "call",
    [
        lambda: cleaning_effects(LOSS, ["soon"]),
        lambda: cleaning_effects(LOSS.to_frame(), []),
        lambda: rainy_periods(LOSS, [1, 2]),
        lambda: correlation(LOSS, LOSS, pd.DataFrame({"from": []})),
        lambda: plant_mean(["high"]),
    ],
)
def test_bad_input_raises_our_error(call):
    with pytest.raises(InputError):
        call()
