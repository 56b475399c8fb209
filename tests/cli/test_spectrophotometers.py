"""Made-up scans of one glass, in the layout of each maker, and as each quantity."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from sundust.acquisition.readers import ReadOptions, read_spectra, read_table
from sundust.analysis.files.guessing import guess_kind, guess_roles
from sundust.analysis.files.optics import Spectral, optics_results
from sundust.analysis.files.optics_request import OpticsRequest
from sundust.analysis.files.roles import columns_of, with_roles
from sundust.cli.commands import app
from sundust.config import InputError

NM = np.arange(1100.0, 349, -10)
CLEAN = 0.92 - 0.01 * (400 / NM) ** 2
SOILED = CLEAN * (1 - 0.05 * np.sqrt(550 / NM))
ABSORBANCE = -np.log10(SOILED)
TAU = {"tau": 0.8753}
RHO = {"rho": 0.0838}
PAIR = {"tau_clean": 0.9162, "tau_soiled": 0.8753, "delta_tau": -0.0409}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(*columns, separator=",", end=""):
    return "".join(separator.join(f"{cell:.6f}" for cell in row) + f"{end}\n" for row in zip(NM, *columns, strict=True))


def perkinelmer(label, values):
    head = "PE UV       SUBTECH     SPECTRUM    ASCII       PEDS        4.00\n   -1\nglass.Sample.Raw.asc\n\n350.0\n"
    return f"{head}#HDR\n-1\n-1\n#GR\nnm\n{label}\n1.0\n0.0\n1100\n-10\n76\n8\n1\n0\n#DATA\n" + rows(
        values, separator="\t"
    )


def perkinelmer_binary(label, values):
    def block(block_id, content):
        return struct.pack("<hi", block_id, len(content)) + content

    members = [
        block(-29838, struct.pack("<h2d", 0, NM[0], NM[-1])),
        block(-29835, struct.pack("<hi", 0, len(NM))),
        block(-29833, struct.pack("<2h", 0, 2) + b"nm"),
        block(-29832, struct.pack("<2h", 0, len(label)) + label),
        block(-29828, struct.pack("<hi", 0, values.nbytes) + values.astype("<f8").tobytes()),
    ]
    return b"PEPE" + bytes(40) + block(120, b"".join(members))


def cary(scans, label="%T"):
    head = "".join(f"{name},," for name, _ in scans) + "\n" + f"Wavelength (nm),{label}," * len(scans) + "\n"
    columns = [column for _, values in scans for column in (NM, 100 * values)]
    return head + rows(*columns[1:], end=",") + "\n1,\n1\nCollection Time: 6/14/2026 1:00:00 PM\n<Wavelength> , 350.0\n"


def jasco(label, values, separator="\t"):
    head = f"TITLE\tglass\nORIGIN\tJASCO\nXUNITS\tNANOMETERS\nYUNITS\t{label}\nNPOINTS\t76\nXYDATA\n"
    trailer = "\n##### Extended Information\n[Comments]\nSample name\tglass\nUser\t\nBandwidth\t2 nm\n"
    return (head + rows(values, separator="\t") + trailer).replace("\t", separator)


def avantes(label, values):
    head = (
        f"Integration time [ms]: 50\nWave ;Sample ;Dark ;Reference;{label}\n[nm] ;[counts] ;[counts] ;[counts] ;[%]\n\n"
    )
    return head + rows(100 + 1e4 * values, 100 + 0 * NM, 10100 + 0 * NM, 100 * values, separator=";")


def jcamp(title, label, values):
    head = f"##TITLE= {title}\n##JCAMP-DX= 5 $$ a remark\n##XUNITS= NANOMETERS\n##YUNITS= {label}\n##NPOINTS= 76\n"
    return f"{head}##XYPOINTS= (XY..XY)\n{rows(values, separator=', ')}##END=\n"


BLOCKS = (
    "##TITLE= all\n##BLOCKS= 3\n"
    + jcamp("PROCESSED SPECTRUM", "Transmission (%)", 100 * SOILED)
    + jcamp("DARK SPECTRUM", "Counts", 1500 + 0 * NM)
    + jcamp("REFERENCE SPECTRUM", "Counts", 20 * NM)
)
SHIMADZU = '"glass - RawData"\n"Wavelength nm."\t"{}"\n'
FILES = {
    "PerkinElmer CSV": ("Created as New Dataset,\nnm,A\n" + rows(ABSORBANCE), TAU),
    "PerkinElmer CSV of %R": ("nm, %R\n" + rows(100 - 100 * CLEAN), RHO),
    "PerkinElmer A": (perkinelmer("A", ABSORBANCE), TAU),
    "PerkinElmer %T": (perkinelmer("%T", 100 * SOILED), TAU),
    "PerkinElmer binary": (perkinelmer_binary(b"%T", 100 * SOILED), TAU),
    "Shimadzu Abs": (SHIMADZU.format("Abs.") + rows(ABSORBANCE, separator="\t").replace(".", ","), TAU),
    "Shimadzu R%": (SHIMADZU.format("R%") + rows(100 - 100 * CLEAN, separator="\t"), RHO),
    "Shimadzu pair": (
        "".join(
            SHIMADZU.format("T%").replace("glass", name) + rows(100 * tau, separator="\t")
            for name, tau in (("clean", CLEAN), ("soiled", SOILED))
        ),
        PAIR,
    ),
    "a coating's name": ("nm,anti-reflection glass\n" + rows(SOILED), TAU),
    "with its spread": ("nm,transmittance,transmittance_std\n" + rows(SOILED, 0.001 + 0 * NM), TAU),
    "a low R%": ("nm,R%\n" + rows(1.2 + 0 * NM), {"rho": 0.012}),
    "Cary": (cary([("angle 20 A", SOILED)]), TAU),
    "Cary pair": (cary([("Baseline 100%T", NM / NM), ("clean", CLEAN), ("soiled", SOILED)]), PAIR),
    "Cary pair in words": (cary([("glass dirty", SOILED), ("glass clean", CLEAN)]), PAIR),
    "Cary repeats": (cary([("glass", SOILED + 0.01), ("glass", SOILED - 0.01)]), TAU),
    "Jasco": (jasco("TRANSMITTANCE", 100 * SOILED), TAU),
    "Jasco CSV": (jasco("ABSORBANCE", ABSORBANCE, ","), TAU),
    "Avantes": ("Wave   ;Transmittance\n[nm]   ;[% transmittance]\n" + rows(100 * SOILED, separator=";"), TAU),
    "Avantes with counts": (avantes("Transmittance", SOILED), TAU),
    "Avantes reflectance": (avantes("Reflectance", 1 - CLEAN), RHO),
    "JCAMP blocks": (BLOCKS, TAU),
    "JCAMP decimal comma": (BLOCKS.replace(".", ","), TAU),
    "two scans": (
        "# glass\nw.length.1 transmittance.1  w.length.2 transmittance.2\n"
        + rows(100 * SOILED + 1, NM, 100 * SOILED - 1, separator="\t"),
        TAU,
    ),
}


def write(content, name="scan.txt"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


def weighted(content, options=None, roles=None, **settings):
    results, _ = optics_results(OpticsRequest(files=[write(content)], **settings), options or ReadOptions(), roles)
    assert isinstance(results, Spectral)
    return results.tables["weighted"].set_index("quantity")


def means(content, *arguments, **settings):
    return pytest.approx(weighted(content, *arguments, **settings)["value"].to_dict(), abs=1e-4)


def as_in_the_app(content):
    table = read_table(write(content))
    kind, columns = guess_kind(table, ReadOptions()), columns_of(table, ReadOptions())
    assert kind == "transmittance"
    roles = guess_roles(kind, table, columns)
    return with_roles(ReadOptions(), kind, columns, roles, {}), roles


@pytest.mark.parametrize("name", FILES)
def test_each_layout_gives_the_glass_with_no_settings(name):
    content, expected = FILES[name]
    assert means(content) == expected
    assert means(content, *as_in_the_app(content)) == expected


def test_a_pair_of_absorbances_gives_the_soiling_ratio():
    write("nm,A\n" + rows(-np.log10(CLEAN)), "clean.csv")
    write(rows(ABSORBANCE), "soiled.csv")
    arguments = ["optics", "soiled.csv", "--clean", "clean.csv", "--quantity", "absorbance", "--json"]
    document = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    assert {row["quantity"]: row["value"] for row in document["weighted"]} == pytest.approx(PAIR, abs=1e-4)


def test_low_values_that_the_file_does_not_explain_are_asked_about():
    content = "wavelength,glass\n" + rows(ABSORBANCE)
    for arguments in ((), as_in_the_app(content)):
        with pytest.raises(InputError, match="`quantity=absorbance`"):
            weighted(content, *arguments)
        assert means(content, *arguments, quantity="absorbance") == TAU
    assert means(rows(1 - CLEAN), quantity="reflectance") == RHO
    assert means("nm,%R\n" + rows(100 * SOILED), quantity="transmittance") == TAU


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("nm,counts\n" + rows(80 + 0 * NM), "raw signal"),
        ("nm,Irradiance (W/m2/nm)\n" + rows(SOILED), "raw signal"),
        (jcamp("glass", "Transmission (%)", 20 * NM), "raw signal"),
        (cary([("glass", SOILED / 100)], "F(R)"), "Kubelka-Munk"),
        (jasco("CD[mdeg]", SOILED), "no transmittance"),
        (jasco("ABSORBANCE", SOILED).replace("NANOMETERS", "Time [sec]"), "no wavelength"),
        (perkinelmer_binary(b"A", SOILED)[:-9], "no whole spectrum"),
        (perkinelmer("A", SOILED)[:130], "Export it again"),
    ],
    ids=range(8),
)
def test_what_is_no_scan_of_glass_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        weighted(content)


def test_reflectance_is_not_compared_with_transmittance():
    with pytest.raises(InputError, match="some of reflectance"):
        weighted("nm,%T\n" + rows(100 * SOILED), clean=[write("nm,%R\n" + rows(8 + 0 * NM), "clean.csv")])


def test_samples_keep_their_names_and_are_averaged_only_when_chosen():
    content = cary([("A1", SOILED + 0.01), ("A2", SOILED - 0.01), ("B1", CLEAN)])
    spectra = read_spectra(write(content))
    assert [spectrum.label for spectrum in spectra] == ["A1", "A2", "B1"]
    assert {spectrum.quantity for spectrum in spectra} == {"transmittance"}
    with pytest.raises(InputError, match=r"A1, A2, B1.*`sample=NAME`"):
        weighted(content)
    with pytest.raises(InputError, match="no scan is called 'C1'"):
        weighted(content, sample=["C1"])
    assert means(content, sample=["A*"], clean_sample=["B1"]) == PAIR
    assert weighted(content, sample=["A*"])["u"]["tau"] == pytest.approx(0.01, rel=0.01)


def test_repeats_on_other_wavelengths_keep_their_scatter():
    content = "a,,a,,\nWavelength (nm),%T,Wavelength (nm),%T,\n" + rows(89 + 0 * NM, NM + 0.05, 87 + 0 * NM)
    tau = weighted(content).loc["tau"]
    assert (tau["value"], tau["u"]) == pytest.approx((0.88, 0.01), abs=3e-4)


def test_scans_side_by_side_keep_their_own_wavelengths():
    content = "a,,b,,\nWavelength (nm),Abs,Wavelength (nm),Abs,\n500,0.1,650,0.4,\n400,0.2,550,0.5,\n,,450,0.6,\n"
    first, second = read_spectra(write(content))
    assert (first.wavelength.tolist(), first.value.tolist()) == ([400, 500], [0.2, 0.1])
    assert (second.wavelength.tolist(), second.value.tolist()) == ([450, 550, 650], [0.6, 0.5, 0.4])


XYDATA = (
    "##TITLE=a\n##JCAMP-DX=4.24\n##XUNITS=NANOMETERS\n##YUNITS=ABSORBANCE\n##YFACTOR=0.01\n##FIRSTX=400\n##LASTX=406\n"
    "##NPOINTS=7\n##XYDATA=(X++(Y..Y))\n{}\n##END=\n"
)


@pytest.mark.parametrize(
    "data",
    [
        "400 10 12 14 1.6E+01\n404 16 16 -5",
        "400+10+12+14+16\n404+16+16-5",
        "400A0A2A4A6Ue",
        "400A0KU\n403A6%Tk1\n406e",
    ],
)
def test_compressed_jcamp_data(data):
    (spectrum,) = read_spectra(write(XYDATA.format(data)))
    assert spectrum.wavelength.tolist() == list(range(400, 407))
    assert 100 * spectrum.value == pytest.approx([10, 12, 14, 16, 16, 16, -5])


@pytest.mark.parametrize("data", ["400A0KU\n403A7%Tk1", "400A0KU", "400A0s99999999999"])
def test_damaged_jcamp_data_are_refused(data):
    with pytest.raises(InputError, match="Export it again"):
        read_spectra(write(XYDATA.format(data)))
