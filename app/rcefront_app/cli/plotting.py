"""`--plot FILE`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rcefront_core import ParameterError, RcefrontError
from rcefront_core.common.errors import quoted

if TYPE_CHECKING:
    from ..plots.drawing import Drawing


def _checked(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Checks a plot's file name before the work is done, so that none is lost."""
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ParameterError(f"plot = {quoted(str(path), 200)} is not allowed: use a .png, .svg or .pdf file.")
    if path and (path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK))):
        raise ParameterError(f"{quoted(str(path), 200)} cannot be written: check that its folder exists and is yours.")
    return path


option = click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", callback=_checked, help="Draw it: .png, .svg or .pdf."
)


def save(drawings: Sequence["Drawing"], path: Path) -> None:
    from ..plots.files import figure_files

    try:
        path.write_bytes(figure_files(drawings, [path.suffix[1:].lower()], size=(4.6, 3.6), dpi=200)[0])
    except OSError as error:
        raise RcefrontError(f"{quoted(str(path), 200)} could not be written: {error.strerror}.") from None
