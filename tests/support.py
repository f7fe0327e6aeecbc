import csv
import math
from pathlib import Path

import numpy as np

from rcefront_core import Parameters
from rcefront_core.measurement.run import Run

ROOT = Path(__file__).parents[1]


def reference(name):
    with (ROOT / "tests" / "reference" / f"{name}.csv").open() as file:
        return [{key: _number(text) for key, text in row.items() if text} for row in csv.DictReader(file)]


def _number(text):
    return text if text.isalpha() else float(text)


def row_id(row):
    return "-".join(str(value) for value in list(row.values())[:4])


def finished(model, **settings):
    run = Run(Parameters(**settings), model)
    run.advance()
    return run


def mean_and_error(values):
    values = np.asarray(values, float)
    return values.mean(), values.std(ddof=1) / math.sqrt(values.size)


def assert_agree(first, second, allowance=0.0):
    """Two estimates, within four combined standard errors plus an absolute allowance."""
    assert abs(first.value - second.value) <= 4 * math.hypot(first.stderr, second.stderr) + allowance, (
        first,
        second,
    )
