"""A whole reading of a table, cut down to what a page shows of it."""

from dataclasses import dataclass, field, replace

from ..common.errors import TableError
from ..common.spreadsheet import csv_bytes
from .choices import Choices
from .fronts import Fits, FrontFit, fit_table
from .guessing import guessed
from .tables.table import read_table

_ROWS, _COLUMNS, _POINTS = 8, 12, 1500


@dataclass
class Preview:
    """As far as the reading got: with a fault, the table may still be there to choose columns from."""

    choices: Choices
    names: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    row_count: int = 0
    # With only some of each front's points, and none of the lines left out.
    fits: Fits | None = None
    # For each front: how many points it has, and which rows were left out.
    accounts: list[tuple[int, str]] = field(default_factory=list)
    fault: str = ""
    fault_choice: str = ""


def _thinned(front: FrontFit) -> FrontFit:
    some = slice(None, None, -(-front.points // _POINTS))
    return replace(front, time=front.time[some].copy(), position=front.position[some].copy(), left_out={})


def preview(content: bytes, choices: Choices) -> Preview:
    seen = Preview(choices)
    try:
        table = read_table(content, choices.sheet, choices.encoding)
        seen.names, seen.sheets, seen.row_count = table.names, table.sheets, len(table.rows)
        width = min(_COLUMNS, len(table.names))
        seen.first_rows = [[cell[:60] for cell in (row + [""] * width)[:width]] for row in table.rows[:_ROWS]]
        seen.choices = replace(choices, sheet=table.sheet)
        seen.choices = guessed(table, choices)
        fits = fit_table(table, seen.choices)
        seen.fits = replace(fits, fronts=[*map(_thinned, fits.fronts)])
        seen.accounts = [(front.points, front.left_out_text()) for front in fits.fronts]
    except TableError as fault:
        seen.fault, seen.fault_choice = str(fault), fault.choice
    return seen


def fits_csv(content: bytes, choices: Choices) -> bytes:
    """Every point with its residual and its front's speed."""
    table = read_table(content, choices.sheet, choices.encoding)
    fits = fit_table(table, guessed(table, choices))
    rows = [
        (front.name, *point, front.speed.value, front.speed.stderr, front.unit)
        for front in fits.fronts
        for point in zip(front.time, front.position, front.residuals, strict=True)
    ]
    # With a byte-order mark, by which a spreadsheet knows that the user's names are in UTF-8.
    return "\ufeff".encode() + csv_bytes(
        ("front", fits.time_label, fits.position_label, "residual", "speed", "speed_stderr", "unit"), rows
    )
