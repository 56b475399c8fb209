"""CSV, TSV and space-separated text, or a workbook's sheet. A file that is of no other format is read as this."""

from ..delimited import read_rows
from ..file_format import FileFormat, FileText
from ..layout import find_layout
from ..options import ReadOptions
from ..table import FileTable, Traits


def detect(text: FileText) -> bool:
    return True


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    layout = find_layout(text.content, options, notes)
    table = read_rows(text.content, layout, options, notes)
    table.heading = text.head.split("\n")[: layout.data_line]
    return table


FORMAT = FileFormat(name="table", detect=detect, read=read, traits=Traits(is_plain_table=True), order=1000)
