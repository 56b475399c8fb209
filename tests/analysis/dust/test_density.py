import numpy as np
import pandas as pd
import pytest

from sundust.analysis.dust import Weighing, cloth_density, element_summary, glass_density
from sundust.config import InputError


def read(rng, mass, scatter=0.15):
    return (mass + rng.normal(0, scatter, 3)).round(1)


def scores(found, truth, name="density"):
    return (found[f"{name}_mg_m2"] - truth) / found[f"{name}_u_mg_m2"]


def test_cloth_errors_match_their_uncertainty():
    rng, parts = np.random.default_rng(1), []
    for date in range(80):
        humidity = rng.normal(0, 5)
        for name in "abcxy":
            cloth, dust = rng.normal(700, 20), 12 * (name in "abc")
            after = cloth + dust + humidity * rng.normal(1, 0.1)
            masses = {"mass_before_mg": read(rng, cloth), "mass_after_mg": read(rng, after)}
            parts.append(pd.DataFrame(masses | {"date": date, "sample": name, "kind": "cloth" if dust else "blank"}))
    z = scores(cloth_density(pd.concat(parts).assign(area_m2=0.3)), 40)
    assert abs(z.mean()) < 0.25
    assert 0.7 < z.std() < 1.2


@pytest.mark.parametrize("rag_error", [0, 0.4])
def test_glass_errors_match_their_uncertainty(rag_error):
    rng, parts = np.random.default_rng(2), []
    for sample in range(250):
        glass, rag = rng.normal(150_000, 500), rng.normal(200, 5)
        masses = {"glass_before": glass + 2.5, "glass_scanned": glass + 2, "glass_wiped": glass}
        masses |= {"rag_before": rag, "rag_after": rag + 2 + rng.normal(0, rag_error)}
        parts.append(
            pd.DataFrame({f"{name}_mg": read(rng, mass) for name, mass in masses.items()} | {"sample": sample})
        )
    found = glass_density(pd.concat(parts).assign(area_m2=0.0289))
    assert 0.85 < scores(found, 2 / 0.0289).std() < 1.15
    assert abs(scores(found, 2 / 0.0289).mean()) < 0.2
    assert 0.4 < scores(found, 2.5 / 0.0289, "total").std() < 1.15
    assert found["total_mg_m2"].mean() == pytest.approx(2.5 / 0.0289, abs=1.5)


def test_a_rag_that_disagrees_with_its_glass_widens_the_uncertainty():
    rows = pd.DataFrame({"sample": ["a"], "area_m2": 1.0, "glass_change_mg": -4.0, "rag_change_mg": 1.0})
    (found,) = glass_density(rows).itertuples()
    assert (found.status, found.dust_mg, found.dust_u_mg) == ("glass and rag disagree", 2.5, pytest.approx(1.5))


def test_statuses_and_the_area():
    rows = pd.DataFrame({"sample": list("abcd"), "mass_before_mg": 700.0, "mass_after_mg": [800, 700.1, 690, np.nan]})
    found = cloth_density(rows.assign(area_m2=0.5, days=[4, 0, 1, 1]), Weighing(area_relative_u=0.05))
    assert list(found["status"]) == ["ok", "below detection limit", "lost mass", "incomplete"]
    assert found["density_u_mg_m2"][0] == pytest.approx(10, rel=0.01)
    assert found["rate_mg_m2_day"][:2].tolist() == pytest.approx([50, np.nan], nan_ok=True)


def test_points_on_glass_are_left_out_and_undetected_elements_are_zero():
    shares = pd.DataFrame({"Si": [0.9, 0.1, 0.3], "K": [np.nan, 0.06, np.nan]})
    found = element_summary(shares, np.array([True, False, False]))
    assert found["mean_share"].tolist() == pytest.approx([0.2, 0.03])
    assert found["points_above"].tolist() == [2, 1]
    with pytest.raises(InputError, match="unit"):
        element_summary(shares * 100)
