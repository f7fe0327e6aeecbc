"""A whole reading of a table, cut down to what a page shows of it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..common.errors import TableError
from ..common.spreadsheet import csv_bytes
from .choices import Choices
from .fitting import Fits, fit_content, fit_layout, insists
from .fronts import FrontFit
from .regression import position_on_time
from .shapes import laid_out
from .shapes.headings import headings_of, with_numbers_as_names
from .tables.table import Table, read_table

_ROWS, _COLUMNS, _POINTS = 8, 12, 1500
MOST_ANSWERS = 4


@dataclass
class Preview:
    """What the page shows of a table and its fits.

    After a fault, the table may still be there to choose columns from.
    """

    choices: Choices
    names: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    row_count: int = 0
    shape: str = ""
    # The columns that could be labels.
    labels: list[str] = field(default_factory=list)
    # With only some of each front's points, and none of the lines left out.
    fits: Fits | None = None
    # For each front: how many points it has, and which rows were left out.
    accounts: list[tuple[int, str]] = field(default_factory=list)
    fault: str = ""
    fault_choice: str = ""
    # If the fault is a question: what each answer would give.
    answers: dict[str, "Preview"] = field(default_factory=dict)


def thinned(front: FrontFit) -> FrontFit:
    some = slice(None, None, -(-front.points // _POINTS))
    return replace(front, time=front.time[some].copy(), position=front.position[some].copy(), left_out={})


def _with_answer(choices: Choices, choice: str, answer: str) -> Choices:
    given: dict[str, Any] = {f"{choice}s": (answer,)} if choice in ("position", "group") else {choice: answer}
    return replace(choices, **given)


def _fit(seen: Preview, table: Table, with_answers: bool) -> Preview:
    asked = seen.choices
    try:
        layout = laid_out(table, asked)
        seen.choices, seen.shape = layout.choices, layout.shape.key
        # A preview offers no speed for a column that shows no front.
        fits = fit_layout(layout, with_answers and insists(layout, asked))
        seen.fits = replace(fits, fronts=[*map(thinned, fits.fronts)])
        seen.accounts = [(front.points, front.left_out_text()) for front in fits.fronts]
    except TableError as fault:
        seen.fault, seen.fault_choice = str(fault), fault.choice
        for answer in fault.answers[: MOST_ANSWERS * with_answers]:
            seen.answers[answer] = _fit(Preview(_with_answer(asked, fault.choice, answer)), table, False)
    return seen


def warm_up() -> None:
    """Loads the libraries that a first fit needs, so that a helper process has them before a table arrives."""
    position_on_time(np.arange(3.0), np.arange(3.0))


def preview(content: bytes, choices: Choices) -> Preview:
    try:
        table = with_numbers_as_names(read_table(content, choices.sheet, choices.encoding), choices)
    except TableError as fault:
        return Preview(choices, fault=str(fault), fault_choice=fault.choice)
    width = min(_COLUMNS, len(table.names))
    first_rows = [[cell[:60] for cell in (row + [""] * width)[:width]] for row in table.rows[:_ROWS]]
    seen = Preview(replace(choices, sheet=table.sheet), table.names, table.sheets, first_rows, len(table.rows))
    measured = found.columns if (found := headings_of(table)) else []
    for number, name in enumerate(table.names[:100]):
        if number in measured:
            continue
        cells = table.sample(number)
        seen.labels += [name] * (not table.is_numeric(number) or len(set(cells)) <= len(cells) / 3)
    return _fit(seen, table, True)


def fits_csv(content: bytes, choices: Choices) -> bytes:
    """Writes every point as CSV, with its residual and its front's speed."""
    fits = fit_content(content, choices)
    rows = [
        (front.name, *point, front.speed.value, front.speed.stderr, front.unit)
        for front in fits.fronts
        for point in zip(front.time, front.position, front.residuals, strict=True)
    ]
    header = (
        "front",
        fits.reading.time_label,
        fits.reading.position_label,
        "residual",
        "speed",
        "speed_stderr",
        "unit",
    )
    # With a byte-order mark, by which a spreadsheet knows that the user's names are in UTF-8.
    return "\ufeff".encode() + csv_bytes(header, rows)
