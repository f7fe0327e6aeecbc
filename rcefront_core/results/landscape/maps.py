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
from ...model.landscape.habitat import MOST_BINS, MOST_DENSITY, MOST_MORTALITY, Habitat, MapError
from . import pictures
from .arrays import read_array
from .decoding import SIGNATURES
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
    """The habitat of a matrix of the mortality m, with infinity for a wall and the top row first."""
    return Habitat.of(matrix[::-1].copy(), np.isinf(matrix)[::-1].copy())


def read_map(content: bytes, name: str, most_bins: int = MOST_BINS) -> tuple[Habitat, str]:
    """The habitat in a file, whose format is told by its content, and a note on how it was read."""
    with naming(name):
        if content.startswith(SIGNATURES):
            matrix, note = pictures.read_mortality(content)
            return habitat_of(matrix), note
        return habitat_of(read_matrix(content, MOST_MORTALITY, True, most_bins)), ""


def load_map(given: Source) -> tuple[Habitat, str]:
    """The habitat in a file or an array, and a note on how it was read."""
    if isinstance(given, str | PathLike):
        return read_map(content_of(Path(given)), str(given))
    matrix, note = read_array(given, "map", MOST_MORTALITY, True)
    return habitat_of(matrix), note


def load_layer(given: Source, name: str) -> tuple[Floats, str]:
    """A start's density or a target's marks, the bottom row first, and a note on how they were read."""
    if not isinstance(given, str | PathLike):
        matrix, note = read_array(given, name, MOST_DENSITY, False)
        return matrix[::-1].copy(), note
    content = content_of(Path(given))
    with naming(str(given)):
        if content.startswith(SIGNATURES):
            matrix, note = pictures.read_darkness(content, name)
        else:
            # It may have been made from a copy of the map, with its walls.
            matrix, note = np.nan_to_num(read_matrix(content, MOST_DENSITY, True, MOST_BINS), posinf=0), ""
    return matrix[::-1].copy(), note


def map_csv(habitat: Habitat) -> bytes:
    """What `read_map` reads."""
    matrix = np.where(habitat.wall, np.inf, habitat.mortality)[::-1]
    texts = {value: "wall" if math.isinf(value) else exact_text(value) for value in np.unique(matrix).tolist()}
    return "".join(",".join(map(texts.__getitem__, row)) + "\n" for row in matrix.tolist()).encode()
