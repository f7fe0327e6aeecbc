"""The expected number of walkers by cell, velocity and age of walk, and how it grows and moves."""

import math
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats
from ...compiling import inlined, routine
from ...flow import NODES_PER_DENSITY
from .closure import BIRTH_RATE, DEATH_RATE, GROWTH, SURVIVAL
from .lattice import Lattice


class Field(NamedTuple):
    """All by cell, and zero outside the occupied range.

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
        return cls(cohorts, np.ones(cells), *rows, np.zeros((3, cells)))  # type: ignore[call-arg,arg-type]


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
    """As `grow`, for cells that share their count."""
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
def grow(field: Field, walkers: Floats, crowding: Crowding, first: int, end: int) -> tuple[float, float]:
    """Half a step of births and deaths in the cells from `first`, in which `walkers` counts the single ones.

    It also sets the single walkers' rates, and returns the largest of their birth rates and of their death rates.
    """
    patch, origin = crowding.patch, walkers.size // 2
    most_births = most_deaths = 0.0
    for start in range(first - (first - origin) % patch, end, patch):
        # The usual size is given as a constant, so that the loops over a patch are compiled away.
        if patch == 1:
            births, deaths = _grow_patch(field, walkers, crowding, start, 1)
        else:
            inside = max(start, first)
            births, deaths = _grow_patch(field, walkers, crowding, inside, min(start + patch, end) - inside)
        most_births, most_deaths = max(most_births, births), max(most_deaths, deaths)
    return most_births, most_deaths


@routine
def carry(source: Floats, factor: Floats, goes_on: float, target: Floats, total: Floats, fresh: Floats) -> None:
    """One cohort's step. The last three arrays start at the cell in which the first cell of `source` lands."""
    for i in range(target.size):
        arriving = source[i] * factor[i]
        total[i] += arriving
        fresh[i] += arriving * (1 - goes_on)
        target[i] = arriving * goes_on


@routine
def _mix_parities(fresh: Floats, mixed: Floats, first: int, end: int) -> None:
    """Evens out a zigzag from cell to cell, which real walkers mix away by turning between steps.

    Anything smoother is left as it is, so this adds no diffusion, and nothing crosses the light cone.
    """
    across, after = fresh[first + 1] - fresh[first], fresh[first + 2] - fresh[first + 1]
    for cell in range(first + 1, end - 2):
        i, beside = np.uint32(cell), np.uint32(cell + 1)
        before, across, after = across, after, fresh[np.uint32(cell + 2)] - fresh[beside]
        if before * across < 0 and across * after < 0:
            flux = math.copysign(min(abs(before), abs(across), abs(after)), across) / 4
            mixed[i] += flux
            mixed[beside] -= flux


@routine
def advect(field: Field, lattice: Lattice, step: int, first: int, end: int) -> None:
    """Moves every cohort, and turns the walks that end. The range must reach a step beyond the occupied cells."""
    starting, oldest, spare = field.scratch[0], field.scratch[1], field.scratch[2]
    total, fresh, ages = field.total[first:end], field.fresh[first:end], lattice.goes_on.size
    fastest = math.ceil(lattice.velocities[-1])
    copied, original = starting[first - fastest : end + fastest], field.fresh[first - fastest :]
    for i in range(copied.size):
        copied[i] = original[i]
    _mix_parities(field.fresh, starting, first, end)
    for i in range(total.size):
        total[i] = fresh[i] = 0.0
    for k in range(lattice.velocities.size):
        # A velocity between whole cells takes turns at the two nearest shifts.
        velocity, cohorts = lattice.velocities[k], field.cohorts[k]
        source = first - (math.floor(velocity * (step + 1) + 0.5) - math.floor(velocity * step + 0.5))
        spare[source : source + total.size] = lattice.shares[k]
        for age in range(ages - 1, -1, -1):
            target = (oldest if age == ages - 1 else cohorts[age])[first:end]
            cohort, factor = (cohorts[age - 1], field.survival) if age else (starting, spare)
            carry(cohort[source:], factor[source:], lattice.goes_on[age], target, total, fresh)
        for j in range(lattice.entries.size):
            cohort, moved, entering = cohorts[ages - 1 + j], spare[first:end], oldest[first:end]
            carry(cohort[source:], field.survival[source:], lattice.lumped_goes_on[j], moved, total, fresh)
            target, share = cohort[first:end], lattice.entries[j]
            for i in range(target.size):
                target[i] = moved[i] + share * entering[i]
    field.survival[first:end] = 1.0
