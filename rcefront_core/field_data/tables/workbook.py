"""A sheet of an xlsx workbook as rows of cells."""

import io
import re
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from ...common.delimited import MOST_ROWS
from ...common.errors import TableError, quoted

LARGEST_UNPACKED = 200_000_000
# The reader fills in the whole rectangle up to the farthest cell.
_MOST_CELLS = 20_000_000
_LONG_REFERENCE = re.compile(rb""" r=["'](?:([A-Za-z]{2,})(\d+)|[A-Za-z]?(\d{6,}))""")


def read_sheet(content: bytes, wanted: str) -> tuple[list[list[Any]], list[str], str]:
    """The rows, all the sheets' names, and the name of the one read: by default the first with numbers."""
    try:
        _refuse_if_large(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        matching = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if wanted.isascii() and wanted.isdigit() and not matching:
            matching = names[int(wanted) - 1 : int(wanted)]
        if wanted and not matching:
            raise TableError(f"There is no sheet {quoted(wanted)}: use {', '.join(map(quoted, names[:20]))}.", "sheet")
        for name in matching[:1] or names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            if wanted or sum(any(not isinstance(cell, str) for cell in row) for row in rows[:200]) >= 3:
                return rows, names, name
        return workbook.get_sheet_by_index(0).to_python(skip_empty_area=False), names, names[0]
    except (zipfile.BadZipFile, zlib.error, CalamineError, EOFError, NotImplementedError, RuntimeError, IndexError):
        raise TableError("The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.") from None


def _refuse_if_large(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > LARGEST_UNPACKED or len(members) > 10_000:
            raise TableError(
                f"The workbook unpacks to more than {LARGEST_UNPACKED // 10**6} MB. Save just the data, as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for member in members:
            # Reading checks that the member is no larger than it says.
            data = archive.read(member)
            if b"sheetData" in data[:1_000_000]:
                _refuse_large_sheet(data)


def _refuse_large_sheet(xml: bytes) -> None:
    rows = xml.count(b"</row>")
    columns = 1
    for match in _LONG_REFERENCE.finditer(xml) if rows <= MOST_ROWS + 100 else ():
        letters = (match[1] or b"").upper()[:4]
        columns = max(columns, sum(26**place * (letter - 64) for place, letter in enumerate(reversed(letters))))
        rows = max(rows, int((match[2] or match[3])[:12]))
    if rows > MOST_ROWS + 100:
        raise TableError(f"A sheet has more than {MOST_ROWS:,} rows.")
    if rows * columns > _MOST_CELLS:
        raise TableError(f"A sheet spans more than {_MOST_CELLS:,} cells. Delete the cells far from the table.")
