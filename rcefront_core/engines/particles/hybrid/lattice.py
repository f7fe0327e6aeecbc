"""A walk law on the lattice: the velocities, and the ages that a walk passes through."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, nnls

from ....common.arrays import Floats
from ....laws.walks import WalkLaw
from ....model.parameters import Parameters
from ....theory.starts import block_edge

# Ages are told apart up to one of these. Older walks are lumped into a few classes that end at constant rates.
_OLDEST = (1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
# The lumped survival function may be off by this share, wherever more than the second share of the walks is left.
_TAIL_TOLERANCE, _TAIL_DEPTH = 0.01, 1e-7
# No run has enough walkers for a rarer walk, or lasts for a longer one, in steps.
_RAREST, _LONGEST = 1e-18, 1e6
_HAZARDS = np.geomspace(1e-9, -math.log(_RAREST), 1500)
_MOST_VELOCITIES_PER_U = 8


class Lattice(NamedTuple):
    """A cohort is a velocity and a class of age. Fresh walks, of age 0, are kept apart from the cohorts."""

    # In cells a step, and the share of fresh walks that has each.
    velocities: Floats
    shares: Floats
    # Only every so many of the velocities have a share.
    stride: int
    # The chance that a walk of age 0, 1, … goes on after its next step.
    goes_on: Floats
    # For the lumped classes: the share of the oldest walks that enters each, and its chance of going on.
    entries: Floats
    lumped_goes_on: Floats

    @property
    def classes(self) -> int:
        """For each velocity: the ages from 1, then the lumped classes."""
        return self.goes_on.size - 1 + self.entries.size

    @property
    def whole(self) -> slice:
        """The velocities that are whole cells a step."""
        return slice(None, None, max(1, round(1 / (self.velocities[1] - self.velocities[0]))))

    def after_the_start(self) -> "Lattice":
        """New walks take whole velocities only.

        These give a walk exactly the Gaussian's ⟨e^(λvs)⟩, to 1e-8. Rounding others to cells would add up to 6% to D.
        """
        shares = np.zeros_like(self.shares)
        shares[self.whole] = self.shares[self.whole]
        return self._replace(shares=shares / shares.sum(), stride=self.whole.step)


def law_in_steps(p: Parameters, step: float) -> WalkLaw:
    return replace(p.walk_law, time=round(p.walk_time / step, 9))


def lattice_for(p: Parameters, step: float) -> Lattice:
    """For the founders' first walks."""
    if p.velocity == "gaussian":
        # They all set out together, and with whole velocities alone would land in separate clumps.
        per_u = min(max(2, math.ceil(p.u * p.walk_time / (2 * block_edge(p)))), _MOST_VELOCITIES_PER_U)
        fastest = per_u * math.ceil(math.sqrt(2 * math.log(1e5 * p.n_p)))
        velocities: Floats = np.arange(-fastest, fastest + 1) / per_u
    else:
        velocities = np.array([-1.0, 1.0])
    shares = np.exp(-(velocities**2) / 2)
    return Lattice(velocities, shares / shares.sum(), 1, *_ages(law_in_steps(p, step)))


def true_survival(law: WalkLaw, times: Floats) -> Floats:
    """The share of walks that last longer than each time."""
    return np.exp(-np.interp(times / law.time, _lengths(replace(law, time=1.0)), _HAZARDS, left=0, right=np.inf))


def lattice_survival(law: WalkLaw, steps: int) -> Floats:
    """The share of the lattice's walks that go on after 0, 1, … of so many steps."""
    goes_on, entries, lumped_goes_on = _ages(law)
    told_apart = np.cumprod([1, *goes_on])
    lumped = told_apart[-1] * (lumped_goes_on ** np.arange(1.0, steps)[:, None] @ entries)
    return np.concatenate([told_apart, lumped])[:steps]


@lru_cache(maxsize=64)
def _lengths(law: WalkLaw) -> Floats:
    """Of the walks that end at `_HAZARDS`."""
    constants = law.sampler_constants()
    return np.array([law.walk_length(hazard, 0.0, law.time, constants) for hazard in _HAZARDS.tolist()])


@lru_cache(maxsize=64)
def _ages(law: WalkLaw) -> tuple[Floats, Floats, Floats]:
    """For a law whose time is in steps."""
    if not law.is_random:
        return np.append(np.ones(round(law.time) - 1), 0), np.zeros(0), np.zeros(0)
    every, spaced = np.arange(_OLDEST[-1] + 1), np.geomspace(_OLDEST[-1], _LONGEST, 120).round()
    ages = np.union1d(every, spaced).astype(float)
    survival = _survival(law, ages)
    ages, survival = ages[survival > _RAREST], survival[survival > _RAREST]
    for oldest in _OLDEST:
        # A tail of a few steps would be fitted well, though it ends and the lumped classes do not.
        if ages.size <= oldest + 3 and ages[-1] <= _OLDEST[-1]:
            return np.append(survival[1:] / survival[:-1], 0), np.zeros(0), np.zeros(0)
        entries, goes_on, misfit = _lumped(ages[oldest:] - oldest, survival[oldest:])
        if misfit < _TAIL_TOLERANCE:
            break
    return survival[1 : oldest + 1] / survival[:oldest], entries, goes_on


def _survival(law: WalkLaw, ages: Floats) -> Floats:
    """The share of lattice walks that last longer than each age.

    A length is rounded up or down at random, which keeps its mean but adds to its variance. All lengths are first
    shrunk by the factor that brings τ = ⟨s²⟩/2⟨s⟩, and with it D, back to its true value.
    """
    within_step = (np.arange(32) + 0.5) / 32

    def rounded_at_random(shrinking: float, ages: Floats) -> Floats:
        return true_survival(law, (ages[:, None] + within_step) / shrinking)

    def excess(shrinking: float) -> float:
        """Of the lattice's τ. Rounding adds ∫(1 − 2f) S(s) ds to ⟨s²⟩, with f the fractional part of s."""
        added = (rounded_at_random(shrinking, np.arange(1000.0)) * (1 - 2 * within_step)).mean(axis=1).sum()
        return (shrinking**2 * law.moment(2) + added) / shrinking - law.moment(2)

    correctable = math.isfinite(law.moment(2)) and excess(0.5) < 0 < excess(1)
    survival = rounded_at_random(brentq(excess, 0.5, 1, xtol=1e-6) if correctable else 1, ages).mean(axis=1)
    return survival / survival[0]


def _lumped(ages: Floats, survival: Floats) -> tuple[Floats, Floats, float]:
    """Shares cⱼ and chances qⱼ for which Σ cⱼ qⱼ^age is the survival function, and the largest relative error."""
    relative = survival / survival[0]
    # An exponential law needs just its own rate. A power law needs a spread of rates, two or three to an e-fold.
    own = max(-math.log(relative[min(3, ages.size - 1)]) / max(ages[min(3, ages.size - 1)], 1), 1 / max(ages[-1], 1))
    # One whose rate of ending falls to a limit, as a broad gamma law's does, needs a spread above that limit.
    last = math.log(relative[-2] / relative[-1]) / (ages[-1] - ages[-2]) if ages.size > 1 else own
    best: tuple[Floats, Floats, float] | None = None
    for rates in (
        np.array([own]),
        last * (0.98 + np.append(0, np.geomspace(0.04, 40, 8))),
        np.geomspace(3, 0.5 / max(ages[-1], 1), math.ceil(1.6 * math.log(6 * ages[-1] + 6))),
    ):
        basis = np.exp(-np.outer(ages, rates)) / relative[:, None]
        norms = np.abs(basis).max(axis=0)
        shares = nnls(basis / norms, np.ones(ages.size), maxiter=5000)[0] / norms if rates.size > 1 else np.ones(1)
        shares /= shares.sum()
        misfit = float(np.abs(basis @ shares - 1)[survival > _TAIL_DEPTH].max(initial=0))
        if best is None or (best[2] > _TAIL_TOLERANCE and misfit < best[2]):
            best = shares[shares > 0], np.exp(-rates[shares > 0]), misfit
    assert best is not None
    return best
