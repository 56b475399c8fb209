"""Several scans of Shimadzu's UVProbe, each under its title and labels. One alone is read as a plain table."""

import re

from ..file_format import FileFormat, FileText
from ..instrument_rows import number_rows
from ..options import ReadOptions
from ..ordinates import Scan, table_of_scans
from ..table import FileTable, Traits

_HEADING = re.compile(r'^"(.*?)(?: - RawData)?"\s*\n"Wavelength nm\."[\t,; ]"([^"]*)"\s*$', re.MULTILINE)


def detect(text: FileText) -> bool:
    return bool(_HEADING.match(text.head.lstrip()))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    parts = _HEADING.split(text.decode())
    titles, labels, bodies = parts[1::3], parts[2::3], parts[3::3]
    if len(titles) < 2:
        return None
    scans = []
    for title, label, body in zip(titles, labels, bodies, strict=True):
        rows = number_rows(body.splitlines(), 2, notes)
        scans.append(Scan(title, label, rows[:, 0], rows[:, 1]))
    return table_of_scans(scans, "nm", notes)


FORMAT = FileFormat(name="Shimadzu", detect=detect, read=read, traits=Traits(holds_spectra=True), order=34)
