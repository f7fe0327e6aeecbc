"""Results as tidy CSV: one row per run, which holds all that is needed to read it again."""

import math
from typing import Any

from ..common.cells import is_missing
from ..common.delimited import read_rows
from ..common.numerals import exact_text
from ..common.spreadsheet import csv_bytes
from ..common.text import decode
from ..model.parameters import FIELDS, Parameters
from . import FORMAT_VERSION, ResultFileError, require_known_version
from .plan import Plan, Variation
from .records import BLANK, realization_of, record_of
from .sweep import Sweep

# The column `seed` holds each run's own.
_COLUMNS = {name: "sweep_seed" if name == "seed" else field.public_name for name, field in FIELDS.items()}

# The parameters that every file has had, so that one without them is damaged.
_ORIGINAL = {
    *("r", "u", "n_p", "cutoff", "walk", "alpha", "velocity", "walk_time", "bin_size", "tau", "start", "decay_rate"),
    *("seed", "t_end", "domain", "method", "step_scale", "window_scale"),
}


def tidy_bytes(*sweeps: Sweep) -> bytes:
    """Runs that are not done have a row too, so that the file can be resumed."""
    rows = []
    for sweep in sweeps:
        plan = sweep.plan
        varied = " ".join(variation.field.public_name for variation in plan.variations)
        for point in plan.points():
            settings = [_cell(value) for value in plan.at(point).to_dict().values()]
            for k in range(plan.realizations):
                record = record_of(sweep.done[*point, k]) if (*point, k) in sweep.done else BLANK
                rows.append(
                    [
                        plan.model,
                        *settings,
                        k,
                        *record.values(),
                        varied,
                        plan.size,
                        sweep.package_version,
                        FORMAT_VERSION,
                    ]
                )
    return csv_bytes(
        ["model", *_COLUMNS.values(), "realization", *BLANK, "varied", "runs", "package_version", "format_version"],
        rows,
    )


def _cell(value: object) -> object:
    """A list has spaces between its numbers, which leaves a spreadsheet's commas and semicolons their own roles."""
    return " ".join(map(exact_text, value)) if isinstance(value, tuple) else "auto" if value is None else value


def read_tidy(content: bytes, name: str) -> Sweep:
    """Of a file with several models, as the dashboard saves a run, the first."""
    rows = _records(decode(content).content)
    if not rows:
        raise ResultFileError(f"{name} is not a result file: it is neither NetCDF nor a CSV file that rcefront wrote.")
    first = rows[0]
    require_known_version(first["format_version"], name)
    rows = [row for row in rows if row["model"] == first["model"]]
    # A file from before a parameter existed has no column for it, and was computed with its default.
    columns = {key: column for key, column in _COLUMNS.items() if column in first or key in _ORIGINAL}
    settings = [Parameters(**{key: row[column] for key, column in columns.items()}) for row in rows]
    names = [
        next(key for key, field in FIELDS.items() if field.public_name == word) for word in first["varied"].split()
    ]
    variations = [Variation.read(key, dict.fromkeys(getattr(each, key) for each in settings)) for key in names]
    plan = Plan.checked(
        settings[0], first["model"], variations, 1 + max(int(float(row["realization"])) for row in rows)
    )
    sweep, seen = Sweep(plan, package_version=first["package_version"]), set()
    for row, parameters in zip(rows, settings, strict=True):
        index = (*(v.values.index(getattr(parameters, v.name)) for v in variations), int(float(row["realization"])))
        if parameters != plan.at(index) or row["format_version"] != first["format_version"]:
            raise ValueError("its rows are not all of one sweep")
        seen.add(index)
        record = {column: _value(row[column], blank) for column, blank in BLANK.items() if column != "seed"}
        if record["done"]:
            # Derived again, since a spreadsheet rounds a long number when it saves it.
            sweep.done[index] = realization_of({**record, "seed": plan.run_at(index).seed})
    if not len(rows) == len(seen) == plan.size == float(first["runs"]):
        raise ValueError("rows are missing or repeated")
    return sweep


def _records(text: str) -> list[dict[str, str]]:
    """Also as a spreadsheet saves the file again: with another delimiter, decimal commas, or rows above the names."""
    lines, _, _ = read_rows(text)
    rows = [[cell.strip() for cell in cells] for _, cells in lines if "".join(cells).strip()]
    for place, cells in enumerate(rows[:20]):
        names = [cell.lower().replace(" ", "_") for cell in cells]
        if "format_version" in names:
            return [
                {name: cell.replace(",", ".") for name, cell in zip(names, row, strict=False)}
                for row in rows[place + 1 :]
            ]
    return []


def _value(text: str, blank: Any) -> Any:
    if isinstance(blank, bool):
        return {"true": True, "false": False}[text.lower()]
    return text if isinstance(blank, str) else math.nan if is_missing(text) else float(text)
