import json
import math

import pytest
from typer.testing import CliRunner

from sundust.cli.commands import app
from sundust.config import InputError
from sundust.config.examples import EXAMPLES, example_path

HEADER = "sample,kind,mass_before_mg,mass_after_mg,area_m2,days\n"


def run(*arguments):
    done = CliRunner().invoke(app, ["dust", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def column(name, *arguments, of="samples"):
    return [row[name] for row in json.loads(run(*arguments, "--json"))[of]]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return path

    return write


def test_ogaard_tables_4_8_and_4_9():
    assert column("blank_mg", example_path("cloths")) == [-6.5] * 4
    assert column("dust_mg", example_path("cloths")) == pytest.approx([8, 14, 13, 10], abs=0.5)
    assert column("blank_mg", example_path("cloths-laboratory")) == pytest.approx([-8.6] * 4, abs=0.05)
    assert column("dust_mg", example_path("cloths-laboratory")) == pytest.approx([13.2, 20.2, 13.4, 13.3], abs=0.051)


def test_ogaard_table_4_10():
    published = [57, 79, 54, 50, 46, 39, 43, 33, 25, 43, 41, 31]
    arguments = example_path("cloths-three-days"), "--method", "ogaard"
    assert column("density_mg_m2", *arguments) == pytest.approx(published, abs=1)
    assert column("rate_mg_m2_day", *arguments)[4:] == pytest.approx([46, 39, 43, 33, 13, 22, 21, 16], abs=1)
    assert column("density_mg_m2", arguments[0])[:8] == pytest.approx([one - 20 for one in published[:8]], abs=1)


@pytest.mark.parametrize("method", ["default", "pedersen"])
def test_pedersen_table_5(method):
    found = column("density_mg_m2", example_path("glass"), "--method", method, of="means")
    assert found[::2] == pytest.approx([21, 12, 60, 41, 22, 73, 85], abs=1)
    assert found[1::2] == pytest.approx([36, 29, 102, 60, 29, 90, 75], abs=1)


def test_pedersen_table_6_follows_from_the_appendix_on_some_dates_only():
    totals = column("total_mg_m2", example_path("glass"), "--method", "pedersen", of="means")
    assert totals[4:6] == pytest.approx([91, 123], abs=1)
    assert totals[8] == pytest.approx((0.2 + 0.65) / 0.0289)  # printed as 35


def test_elements_leave_out_the_point_on_glass():
    arguments = "--example", "elements"
    found = dict(zip(*(column(name, *arguments, of="elements") for name in ("element", "mean_share")), strict=True))
    assert found["C"] == pytest.approx((55.9 + 15.6 + 11.9 + 12.6 + 15.1) / 500)


def test_one_row_numbered_samples_and_identical_repeats(file):
    assert column("density_mg_m2", file(HEADER + "a,cloth,700,703,0.3,2\n")) == [10]
    path = file(HEADER + "1,Cloth,700.1,703.1,0.3,2\n" * 2 + "1,cloth,700.1,706.1,0.3,2\n2,blank,700,699,0,0\n")
    assert (column("sample", path), column("dust_mg", path)) == (["1"], [pytest.approx(5)])
    assert column("density_mg_m2", path, "--offset", 20) == [pytest.approx(5 / 0.3 + 20)]


def test_other_units_and_a_european_layout(file):
    path = file("Sample;Mass before (g);Mass after (g);Area (cm²)\nå;0,7001;0,7031;3000\nb;0,7;0,706;3000\n")
    assert column("density_mg_m2", path) == pytest.approx([10, 20])


@pytest.mark.parametrize(("name", "size"), [("radius_mm", 50), ("radius_m", 0.05), ("diameter (cm)", 10)])
def test_a_tube(file, name, size):
    path = file(f"sample,mass_before_mg,mass_after_mg,{name}\na,200.0,210.0,{size}\n")
    assert column("density_mg_m2", path) == [pytest.approx(10 / (math.pi * 0.05**2))]


def test_glass_masses(file):
    names = "sample,area_m2,glass_before_g,glass_scanned_g,glass_wiped_g,rag_before_mg,rag_after_mg\n"
    path = file(names + "a,0.02,150.2530,150.2525,150.2505,200.0,202.2\n")
    assert column("density_mg_m2", path) + column("total_mg_m2", path) == pytest.approx([105, 130])


@pytest.mark.parametrize("name", sorted(set(EXAMPLES) - {"weeks"}))
def test_a_saved_example_gives_the_same(name, tmp_path):
    assert run("--example", name, "--save", tmp_path / "own.csv") == run(tmp_path / "own.csv") != ""
    with pytest.raises(InputError, match="exists"):
        run("--example", name, "--save", tmp_path / "own.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,cloth,700,703,0,2\n", "area above zero"),
        (HEADER + "a,clot,700,703,0.3,2\n", "Did you mean 'cloth'"),
        (HEADER + "a,blank,700,703,0.3,2\n", "only blanks"),
        (HEADER + "a,cloth,700,703,0.3,2\na,cloth,700,703,0.4,2\n", "differ in area_m2"),
        ("sample,mass_before_mg,area_m2\na,700,0.3\n", "lacks mass_after_mg"),
        ("sample,mass_before,mass_after,area_m2\na,700,703,0.3\n", "--unit"),
        ("one,two\n1,2\n3,4\n", "--example"),
    ],
)
def test_bad_tables_name_the_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        run(file(text))
