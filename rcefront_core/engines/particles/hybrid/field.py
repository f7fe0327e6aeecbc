"""The expected number of walkers by cell, velocity and age of walk, and how it grows and moves."""

import math
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ...compiling import inlined, routine
from ...flow import NODES_PER_DENSITY
from ...vectors import WIDTH, any_positive, interpolate, load, store, where_positive
from .closure import BIRTH_RATE, DEATH_RATE, GROWTH, SURVIVAL
from .lattice import Lattice


class Field(NamedTuple):
    """The expected numbers of walkers, all by cell, and zero outside the occupied range.

    Deaths are the same for all cohorts of a cell, so they are noted in `survival` and applied when the cohorts move.
    """

    # By velocity and class of age.
    cohorts: Floats
    survival: Floats
    # Those who have just turned or been born.
    fresh: Floats
    total: Floats
    # The rates of the single walkers, per step.
    birth_rate: Floats
    death_rate: Floats
    scratch: Floats

    @classmethod
    def empty(cls, lattice: Lattice, cells: int) -> "Field":
        rows = (np.zeros(cells) for _ in range(4))
        cohorts = np.zeros((lattice.velocities.size, lattice.classes, cells))
        return cls(cohorts, np.ones(cells), *rows, np.zeros((2, cells)))  # type: ignore[call-arg,arg-type]


class Crowding(NamedTuple):
    """How a count turns into rates, and when it is dense."""

    half_step: Floats
    # The cells that share their count, as those of one bin do, and that count at n = 1.
    patch: int
    capacity: float
    # Fewer individuals than the first in a cell become single walkers; more than the second join the field.
    sparse: float
    dense: float


@inlined
def _interpolated(crowding: Crowding, count: float, first_column: int, second_column: int) -> tuple[float, float]:
    """Two columns of the table of a half step, at this count."""
    table = crowding.half_step
    place = min(max(count, 0.0) * (NODES_PER_DENSITY / crowding.capacity), table.shape[0] - 1.5)
    i = np.uint32(place)
    below, above, share = table[i], table[np.uint32(i + 1)], place - i
    return (
        below[first_column] + share * (above[first_column] - below[first_column]),
        below[second_column] + share * (above[second_column] - below[second_column]),
    )


@inlined
def _grow_patch(field: Field, walkers: Floats, crowding: Crowding, start: int, size: int) -> tuple[float, float]:
    """Does what `grow` does, for cells that share their count."""
    singles = mean = births = deaths = 0.0
    for k in range(size):
        singles += walkers[np.uint32(start + k)]
        mean += field.total[np.uint32(start + k)]
    if mean > 0:
        growth, survival = _interpolated(crowding, mean + singles, GROWTH, SURVIVAL)
        for k in range(size):
            i = np.uint32(start + k)
            total = field.total[i]
            field.fresh[i] = field.fresh[i] * survival + total * (growth - survival)
            field.survival[i] *= survival
            field.total[i] = total * growth
    if singles > 0:
        # The table adds the walker itself to those whom it is given.
        births, deaths = _interpolated(crowding, mean + singles - 1, BIRTH_RATE, DEATH_RATE)
        for k in range(size):
            field.birth_rate[np.uint32(start + k)], field.death_rate[np.uint32(start + k)] = births, deaths
    return births, deaths


@routine
def _grow_cells(field: Field, walkers: Floats, crowding: Crowding, first: int, end: int) -> tuple[float, float]:
    """Does what `grow` does, for cells that each have a count of their own."""
    most_births = most_deaths = 0.0
    for start in range(first, end, WIDTH):
        singles, total = load(walkers, start), load(field.total, start)
        if any_positive(singles):
            for cell in range(start, min(start + WIDTH, end)):
                i = np.uint32(cell)
                if walkers[i] > 0:
                    births, deaths = _interpolated(crowding, field.total[i] + walkers[i] - 1, BIRTH_RATE, DEATH_RATE)
                    field.birth_rate[i], field.death_rate[i] = births, deaths
                    most_births, most_deaths = max(most_births, births), max(most_deaths, deaths)
        if any_positive(total):
            rows = (total + singles) * (NODES_PER_DENSITY / crowding.capacity)
            growth, survival = interpolate(crowding.half_step, rows, GROWTH, SURVIVAL)
            growth, survival = where_positive(total, growth, 1.0), where_positive(total, survival, 1.0)
            store(field.fresh, start, load(field.fresh, start) * survival + total * (growth - survival))
            store(field.survival, start, load(field.survival, start) * survival)
            store(field.total, start, total * growth)
    return most_births, most_deaths


@routine
def grow(field: Field, walkers: Floats, crowding: Crowding, first: int, end: int) -> tuple[float, float]:
    """Half a step of births and deaths in the cells from `first`, in which `walkers` counts the single ones.

    It also sets the single walkers' rates, and returns the largest of their birth rates and of their death rates.
    """
    patch, origin = crowding.patch, walkers.size // 2
    if patch == 1:
        return _grow_cells(field, walkers, crowding, first, end)
    most_births = most_deaths = 0.0
    for start in range(first - (first - origin) % patch, end, patch):
        inside = max(start, first)
        births, deaths = _grow_patch(field, walkers, crowding, inside, min(start + patch, end) - inside)
        most_births, most_deaths = max(most_births, births), max(most_deaths, deaths)
    return most_births, most_deaths


@routine
def zigzag_fluxes(fresh: Floats, fluxes: Floats) -> None:
    """What must flow from cell i + 2 to cell i + 1 to even out a zigzag, which real walkers mix away between steps.

    Anything smoother is left as it is, so this adds no diffusion, and nothing crosses the light cone.
    """
    for i in range(fluxes.size):
        before, across, after = fresh[i + 1] - fresh[i], fresh[i + 2] - fresh[i + 1], fresh[i + 3] - fresh[i + 2]
        flux = math.copysign(min(abs(before), abs(across), abs(after)), across) / 4
        fluxes[i] = flux if (before * across < 0) & (across * after < 0) else 0.0


@routine
def _start_walks(field: Field, first: int, end: int, reach: int) -> None:
    """Moves the fresh walks to the first row of scratch, with odd and even cells mixed, and empties `total`."""
    starting, fluxes = field.scratch[0], field.scratch[1]
    fluxes[first - 1 : first + 1] = fluxes[end - 2 : end + WIDTH] = 0.0
    zigzag_fluxes(field.fresh[first:end], fluxes[first + 1 : end - 2])
    starting[first - reach : first] = starting[end : end + WIDTH + reach] = 0.0
    for cell in range(first, end, WIDTH):
        store(starting, cell, load(field.fresh, cell) - load(fluxes, cell - 1) + load(fluxes, cell))
    field.total[first:end] = field.fresh[first:end] = 0.0


@inlined
def _carry(field: Field, lattice: Lattice, k: int, source: int, target: int) -> None:
    """Moves all cohorts of the velocity number `k` from the `WIDTH` cells at `source` to those at `target`."""
    cohorts, ages, survival = field.cohorts[k], lattice.goes_on.size, load(field.survival, source)
    total, fresh = load(field.total, target), load(field.fresh, target)
    oldest = youngest = load(field.scratch[0], source) * lattice.shares[k]
    for age in range(ages - 1, -1, -1):
        arriving = load(cohorts[np.uint32(age - 1)], source) * survival if age else youngest
        goes_on = lattice.goes_on[np.uint32(age)]
        total, fresh = total + arriving, fresh + arriving * (1 - goes_on)
        if age == ages - 1:
            oldest = arriving * goes_on
        else:
            store(cohorts[np.uint32(age)], target, arriving * goes_on)
    for j in range(lattice.entries.size):
        cohort, goes_on = cohorts[np.uint32(ages - 1 + j)], lattice.lumped_goes_on[j]
        arriving = load(cohort, source) * survival
        total, fresh = total + arriving, fresh + arriving * (1 - goes_on)
        store(cohort, target, arriving * goes_on + oldest * lattice.entries[j])
    store(field.total, target, total)
    store(field.fresh, target, fresh)


@routine
def advect(field: Field, lattice: Lattice, step: int, first: int, end: int) -> None:
    """Moves every cohort, and turns the walks that end.

    The range must reach a step beyond the occupied cells, and the arrays another step and `WIDTH` cells beyond that.
    """
    _start_walks(field, first, end, math.ceil(lattice.velocities[-1]))
    blocks = (end - first + WIDTH - 1) // WIDTH
    for k in range(lattice.velocities.size):
        # A velocity between whole cells takes turns at the two nearest shifts.
        velocity = lattice.velocities[k]
        shift = math.floor(velocity * (step + 1) + 0.5) - math.floor(velocity * step + 0.5)
        for block in range(blocks):
            # The cells ahead go first, so that none is overwritten before it has moved.
            target = first + WIDTH * (blocks - 1 - block if shift > 0 else block)
            _carry(field, lattice, k, target - shift, target)
    field.survival[first:end] = 1.0
