import numpy as np
import pytest

from sundust.analysis import performance
from sundust.instruments.simulators.pv_module import PvModule, reference_parameters
from support.stations import preset


@pytest.mark.parametrize(
    ("points", "insolation", "area", "expected"),
    [(0.2, 167, 1.46, "0.5"), (0.3, 184, 1.46, "0.8"), (0.34, 5.9, 1.46, "0.03"), (0.5, 184, 0.72, "0.66")],
)
def test_the_published_energy_losses_and_the_corrected_cdte_one(points, insolation, area, expected):
    assert f"{performance.energy_loss(points / 100, insolation, area):.{len(expected) - 2}f}" == expected


def test_half_a_kelvin_is_a_fifth_of_a_percent():
    warmer, cooler = (performance.corrected_power(230, 50 + shift, -0.004) for shift in (0.25, -0.25))
    assert performance.correction_uncertainty(50, -0.004, 0.5) == pytest.approx(warmer / cooler - 1, rel=0.01)
    assert performance.correction_uncertainty(25, -0.004, 0.5) == pytest.approx(0.002)


def test_cell_temperature_models_at_their_defining_points():
    assert performance.cell_temperature_from_back(48, 1000) == 51
    assert performance.cell_temperature_from_air(20, 800, 45) == 45


def test_voc_gives_the_cell_temperature_of_a_pvlib_module():
    rated = preset("two-module").module_types["panel"]
    light, heat = (grid.ravel() for grid in np.meshgrid([400.0, 700, 1100], [10.0, 40, 70]))
    v_oc = PvModule(reference_parameters(rated, None)).v_oc(light, heat)
    found = performance.cell_temperature_from_voc(v_oc / rated.v_oc, light / 1000, rated.beta_voc)
    assert found == pytest.approx(heat, abs=2.5)
