import io
import sys

import pytest

from sundust.acquisition.importing import import_files
from sundust.acquisition.readers import formats, read_curves, read_spectra, read_table
from sundust.config import InputError

TOY = """
import pandas as pd

from ..file_format import FileFormat
from ..instrument_rows import number_rows
from ..table import FileTable, Traits


def detect(text):
    return text.first_line == "TOY SPECTRUM"


def read(text, options, notes):
    rows = number_rows(text.decode().splitlines()[1:], 2, notes)
    return FileTable(pd.DataFrame(rows, columns=["x", "counts"]), units={"x": "nm"})


FORMAT = FileFormat(name="Toy", detect=detect, read=read, traits=Traits(holds_spectra=True))
"""


@pytest.fixture
def toy_format(tmp_path, monkeypatch):
    """One more module in the package of formats."""
    folder = tmp_path / "formats"
    folder.mkdir()
    (folder / "toy.py").write_text(TOY)
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(folder)])
    formats.registered_formats.cache_clear()
    yield
    formats.registered_formats.cache_clear()
    sys.modules.pop(f"{formats.__name__}.toy", None)


def test_a_new_format_is_one_file(toy_format, tmp_path):
    path = tmp_path / "sample.toy"
    path.write_text("TOY SPECTRUM\n400 10\n500 12\noops\n600 11\n")
    table = read_table(path)
    assert table.format == "Toy" and "'oops'" in table.notes[0]
    # Only the trait says that "x" is a wavelength.
    (spectrum,) = read_spectra(path)
    assert spectrum.wavelength.tolist() == [400, 500, 600] and spectrum.value.tolist() == [10, 12, 11]
    (report,) = import_files(path, tmp_path / "campaign")
    assert (report["format"], report["kind"], report["rows_added"]) == ("Toy", "spectra", 1)


def test_formats_have_distinct_names_and_the_plain_table_comes_last():
    registered = formats.registered_formats()
    assert len({file_format.name for file_format in registered}) == len(registered)
    assert registered[-1].traits.is_plain_table


def test_a_table_that_only_mentions_toa5_is_a_plain_table(read):
    assert read("Converted from TOA5\na,b\n1,2\n3,4\n").format == "table"


@pytest.mark.parametrize("reader", [read_table, read_curves, read_spectra])
def test_arguments_of_the_wrong_type_are_refused(reader, tmp_path):
    with pytest.raises(InputError, match="path"):
        reader(io.StringIO("a,b\n1,2\n"))
    path = tmp_path / "table.csv"
    path.write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match="ReadOptions"):
        reader(path, options={"tz": "UTC"})


@pytest.mark.parametrize(
    "arguments", [{"files": 3}, {"files": [3]}, {"config": "site.toml"}, {"options": {"tz": "UTC"}}]
)
def test_an_import_refuses_arguments_of_the_wrong_type(arguments, tmp_path):
    with pytest.raises(InputError, match=r"not (int|str|dict)"):
        import_files(**{"files": "table.csv", "directory": tmp_path / "campaign"} | arguments)
    assert not (tmp_path / "campaign").exists()
