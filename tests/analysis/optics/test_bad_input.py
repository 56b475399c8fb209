"""The public functions of optics and dust raise our own error for bad input, and take dates as an index."""

import pandas as pd
import pytest

from sundust.analysis import dust, optics
from sundust.config import InputError

SPECTRUM = pd.DataFrame({"wavelength": [400, 700, 1000], "value": 0.9})
CLOTHS = pd.DataFrame({"sample": "A", "mass_before_mg": [2500, 2600], "mass_after_mg": [2510, 2630], "area_m2": 0.5})
OF_ONE_TABLE = [
    optics.absorptance,
    optics.correct_step,
    optics.efficiency_loss,
    optics.ellipsometer_reflectance,
    optics.glass_theory,
    optics.loss_lines,
    optics.soiling_ratios,
    optics.unpolarised,
    optics.weighted,
    dust.cloth_density,
    dust.element_summary,
    dust.glass_density,
    dust.mean_by_coating,
    dust.tube_density,
]
OF_TWO_SPECTRA = [
    optics.delta_transmittance,
    optics.difference,
    optics.join_spectra,
    optics.soiled_transmittance,
    optics.sphere_ratio,
]
BAD = ["scan.csv", pd.DataFrame({"other": ["x"]}), SPECTRUM.assign(value="high")]


@pytest.mark.parametrize("bad", BAD)
def test_a_wrong_type_or_a_missing_column_is_refused(bad):
    for function in OF_ONE_TABLE:
        with pytest.raises(InputError):
            function(bad)
    for function in OF_TWO_SPECTRA:
        with pytest.raises(InputError):
            function(SPECTRUM, bad)
    with pytest.raises(InputError):
        optics.weighted(SPECTRUM, eqe=pd.DataFrame({"nm": [500]}))
    with pytest.raises(InputError):
        optics.fibre_transmittance([500], [0], [1], bad)


def test_masses_that_are_text_are_refused():
    with pytest.raises(InputError, match="mass_after_mg"):
        dust.cloth_density(CLOTHS.assign(mass_after_mg="heavy"))


def test_dates_may_be_the_index():
    dates = pd.DatetimeIndex(["2026-09-01", "2026-09-08"], name="date")
    assert dust.cloth_density(CLOTHS.set_index(dates))["density_mg_m2"].tolist() == [20, 60]
    weeks = pd.DataFrame({"coating": ["bare", "x"] * 2, "density_mg_m2": [10, 14, 30, 36]}, dates.repeat(2))
    assert optics.compare_coatings(weeks)["difference"].item() == pytest.approx(5)
