"""The data of the paper's figures."""

from rcefront_core.common.spreadsheet import csv_bytes
from rcefront_core.experiments.paper.figure import FigureResult


def figure_csv(result: FigureResult) -> bytes:
    rows = [
        (name, *point, result.quality, result.seed, result.package_version)
        for name, curve in result.table.items()
        for point in zip(curve.x, curve.y, curve.error, strict=True)
    ]
    return csv_bytes(("curve", "x", "y", "stderr", "quality", "seed", "package_version"), rows)
