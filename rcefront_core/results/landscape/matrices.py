"""A map's layer from text: a matrix without a header, one cell a bin, its first row at the top."""

import csv
import re

import numpy as np

from ...common.arrays import Floats
from ...common.cells import tidied
from ...common.decimal_marks import EITHER_WAY, both_readings, marks_shown, number_and_unit
from ...common.errors import quoted
from ...common.numerals import AmbiguousNumberError, exact_text, parse_number
from ...common.text import decode
from ...model.landscape.habitat import LONGEST_SIDE, MapError, require_allowed_size
from .coordinates import refuse_coordinates

_DECLARED = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)
_WALLS = ("wall", "inf")


def _lines(text: str) -> list[tuple[int, str]]:
    """The rows with their line numbers, without comments and empty rows. An error such as #N/A is no comment."""
    lines = enumerate(text.split("\n", 2 * LONGEST_SIDE + 1000), 1)
    return [(n, line) for n, line in lines if line.strip(' \t,;|"') and not re.match(r"\s*#(?![A-Z/0]{3})", line)]


def _rows(text: str, most_bins: int) -> tuple[list[tuple[int, list[str]]], str]:
    """The cells of each row with its line's number, and the delimiter."""
    lines = _lines(text)
    declared = _DECLARED.match(lines[0][1].strip()) if lines else None
    if declared and (declared[1].isalnum() or declared[1] in '".+-'):
        raise MapError(f"Line {lines[0][0]} names {quoted(declared[1])} as the separator: use a comma or a semicolon.")
    lines = lines[bool(declared) :]
    if not lines:
        raise MapError("The file holds no rows.")
    if len(lines) > LONGEST_SIDE:
        raise MapError(f"It has more rows than the limit of {LONGEST_SIDE:,}. A map is a matrix, one cell a bin.")
    first = lines[0][1].strip()
    # A comma between cells that spaces also separate is a decimal comma.
    spaced = re.search(r"[^,\s] +[^,\s]", first)
    delimiter = declared[1] if declared else next((mark for mark in "\t;|" if mark in first), " " if spaced else ",")
    width = len(first.split()) if delimiter == " " else first.rstrip(delimiter + " ").count(delimiter) + 1
    require_allowed_size(width, len(lines), most_bins)
    rows = []
    for number, line in lines:
        try:
            cells = (
                line.split()
                if delimiter == " "
                else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            )
        except csv.Error:
            raise MapError(f"Line {number} is not a row of cells.") from None
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            # A later row may be far longer than the first.
            require_allowed_size(len(cells), len(lines), most_bins)
            rows.append((number, cells))
    if not rows:
        raise MapError("The file holds no rows.")
    return rows, delimiter


def _value(cell: str, marks: set[str], delimiter: str) -> float:
    """The number in one cell. `marks` are the decimal marks that the file's other cells show."""
    text = tidied(cell).lower()
    if text in _WALLS:
        return np.inf
    if len(marks) == 1:
        value, unit = number_and_unit(text, min(marks), strict=True)
        if not (unit or np.isnan(value)):
            return value
    # Semicolons go with decimal commas, and so with points between the thousands.
    if EITHER_WAY.fullmatch(digits := text.removeprefix("+")) and (marks or delimiter == ";"):
        raise AmbiguousNumberError(both_readings(digits))
    return parse_number(text)


def read_matrix(content: bytes, highest: float, walls: bool, most_bins: int) -> Floats:
    """The matrix as it stands in a file, with infinity for a wall. A fault is named by its line and column."""
    rows, delimiter = _rows(decode(content).content, most_bins)
    marks = marks_shown({cell for _, cells in rows for cell in cells})
    width, known = len(rows[0][1]), dict[str, float]()
    allowed = f"a number from 0 to {exact_text(highest)}" + (", or wall" if walls else "")
    for line, cells in rows:
        for cell in dict.fromkeys(cell for cell in cells if cell not in known):
            try:
                known[cell], fault = _value(cell, marks, delimiter), ""
                if not (0 <= known[cell] <= highest or (walls and tidied(cell).lower() in _WALLS)):
                    raise ValueError
            except AmbiguousNumberError as remedy:
                fault = f"{quoted(cell)} is ambiguous: {remedy}."
            except ValueError:
                header = " A map has no header." if line == rows[0][0] and cells.index(cell) < 2 else ""
                fault = (
                    f"{quoted(cell)} is not allowed" if cell.strip() else "the cell is empty"
                ) + f": use {allowed}.{header}"
            if fault:
                raise MapError(f"Line {line}, column {cells.index(cell) + 1}: {fault}")
        if len(cells) != width:
            raise MapError(
                f"Line {line} has {len(cells)} cells, and line {rows[0][0]} has {width}: all must have as many."
            )
    matrix = np.array([[known[cell] for cell in cells] for _, cells in rows])
    refuse_coordinates(matrix)
    return matrix
