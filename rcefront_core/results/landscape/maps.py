"""Maps, starts and targets from files and arrays."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import Floats
from ...common.errors import RcefrontError, quoted
from ...common.numerals import exact_text
from ...common.text import NotTextError
from ...model.landscape.habitat import MOST_BINS, MOST_DENSITY, MOST_MORTALITY, Habitat, MapError, require_allowed_size
from . import pictures
from .matrices import read_matrix

LARGEST_FILE = 50e6
Source = str | PathLike[str] | ArrayLike


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts the file's name before any fault."""
    try:
        yield
    except NotTextError:
        raise MapError(f"{quoted(name, 80)} is not a PNG, a JPEG or a CSV file.") from None
    except RcefrontError as fault:
        raise MapError(f"{quoted(name, 80)} cannot be used. {fault}") from None


def content_of(path: Path) -> bytes:
    """Refuses a file that is too large before reading it."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size > LARGEST_FILE or len(content := file.read(int(LARGEST_FILE) + 1)) > LARGEST_FILE:
                raise MapError(f"{quoted(str(path), 80)} is larger than the limit of {LARGEST_FILE / 1e6:g} MB.")
            return content
    except OSError as error:
        raise MapError(f"{quoted(str(path), 80)} could not be read: {error.strerror}.") from None


def habitat_of(matrix: Floats) -> Habitat:
    """From m with infinity for a wall, the top row first."""
    return Habitat.of(matrix[::-1].copy(), np.isinf(matrix)[::-1].copy())


def read_map(content: bytes, name: str, most_bins: int = MOST_BINS) -> tuple[Habitat, str]:
    """By its content, whatever its name. Then a sentence on how a picture was read."""
    with naming(name):
        if content.startswith(pictures.SIGNATURES):
            matrix, note = pictures.read_mortality(content)
            return habitat_of(matrix), note
        return habitat_of(read_matrix(content, MOST_MORTALITY, True, most_bins)), ""


def _from_array(given: ArrayLike, name: str, highest: float, walls: bool) -> Floats:
    try:
        matrix = np.asarray(given)
        if matrix.dtype.kind in "OU":
            matrix = np.where(np.char.lower(matrix.astype(str)) == "wall", "inf", matrix.astype(str))
        matrix = matrix.astype(float)
    except (TypeError, ValueError):
        raise MapError(f"The {name} must be a matrix of numbers.") from None
    if matrix.ndim != 2:
        raise MapError(f"The {name} must have two dimensions, rows and columns, and has {matrix.ndim}.")
    require_allowed_size(matrix.shape[1], matrix.shape[0])
    if (bad := np.argwhere(~((matrix >= 0) & ((matrix <= highest) | (walls & np.isinf(matrix)))))).size:
        raise MapError(
            f"The {name} holds {matrix[tuple(bad[0])]} at {bad[0].tolist()}: "
            f"use numbers from 0 to {exact_text(highest)}" + (", or inf for a wall." if walls else ".")
        )
    return matrix


def load_map(given: Source) -> tuple[Habitat, str]:
    """From a file or an array."""
    if isinstance(given, str | PathLike):
        return read_map(content_of(Path(given)), str(given))
    return habitat_of(_from_array(given, "map", MOST_MORTALITY, True)), ""


def load_layer(given: Source, name: str) -> Floats:
    """A start's density or a target's marks, the bottom row first. In a picture, white is 0 and black is 1."""
    if not isinstance(given, str | PathLike):
        return _from_array(given, name, MOST_DENSITY, False)[::-1].copy()
    content = content_of(Path(given))
    with naming(str(given)):
        if content.startswith(pictures.SIGNATURES):
            lightness = pictures.read_lightness(content)[0]
            matrix = np.where(lightness >= pictures.GOOD_ABOVE, 0, 1 - lightness)
        else:
            # It may have been made from a copy of the map, with its walls.
            matrix = np.nan_to_num(read_matrix(content, MOST_DENSITY, True, MOST_BINS), posinf=0)
    return matrix[::-1].copy()


def map_csv(habitat: Habitat) -> bytes:
    """What `read_map` reads."""
    matrix = np.where(habitat.wall, np.inf, habitat.mortality)[::-1]
    texts = {value: "wall" if math.isinf(value) else exact_text(value) for value in np.unique(matrix).tolist()}
    return "".join(",".join(map(texts.__getitem__, row)) + "\n" for row in matrix.tolist()).encode()
