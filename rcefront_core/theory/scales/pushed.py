"""The scales of a front whose growth law is not the logistic one, from the equations' travelling wave."""

import math
from dataclasses import replace

from ...model.parameters import Parameters
from ..outline import fastest_retreat, needs_large_start, outline, retreat_time
from ..tails import tail_speed
from .base import Scales, rounded, seeding_time

# e-folds after which the start no longer shows: in the walkers' noisy speed, and in an equation's five digits.
_FOLDS = {"particles": 8, "rce": 25, "fkpp": 25}
# Generations that are measured.
_GENERATIONS = {"particles": 600, "rce": 60, "fkpp": 60}
# Independent pieces of the walkers' wandering that an error bar needs.
_MEMORY_TIMES = 30
# A barely pushed front forgets so slowly that it is treated as a pulled one, from this many generations on.
_LONGEST_MEMORY = 100
# A front that stands still has its errors judged against this share of √(rD).
_LEAST_SPEED = 0.2
_TERRACE_GENERATIONS = 60


def pushed_scales(p: Parameters, model: str, pulled: Scales | None) -> Scales:
    """`pulled` are the scales of logistic growth with the same leading edge, if that grows."""
    scales = _of_one_front(p, model, pulled)
    if not p.growth_law.has_second_stable_density:
        return scales
    # A terrace between two fronts is never dropped from the window, so a long run would take its square in time.
    return replace(scales, run_length=min(scales.run_length, rounded(_TERRACE_GENERATIONS * scales.growth_time)))


def _of_one_front(p: Parameters, model: str, pulled: Scales | None) -> Scales:
    front, law = outline(p, model), p.growth_law
    healing = p.r * law.healing_rate
    # Of the deficit 1 − n behind the front, as for FKPP.
    advance = max(front.speed, 0)
    healing_length = (advance + math.sqrt(advance**2 + 4 * front.diffusivity * healing)) / (2 * healing)
    healing_rate = min(healing, front.rate) / 2
    settling = _FOLDS[model] / healing_rate
    led_by_tail = model != "particles" and tail_speed(p, model)
    if pulled and (led_by_tail or front.forgetting * min(pulled.memory_time, _LONGEST_MEMORY * pulled.growth_time) < 1):
        # At the transition to pushed the lag is (1/2λ₀) ln t, so an equation's fit leaves its factor free.
        free_lag = pulled.slow_powers and not law.is_fastest_when_rare
        return replace(
            pulled,
            healing_rate=min(pulled.healing_rate, healing_rate),
            healing_length=healing_length,
            transient=max(pulled.transient, settling),
            run_length=rounded(max(pulled.run_length * (3 if free_lag else 1), 3 * settling)),
            slow_powers=(0.0, *pulled.slow_powers) if free_lag else pulled.slow_powers,
        )
    memory = 1 / max(front.forgetting, front.rate / _LONGEST_MEMORY**2)
    seeding = 0.0 if needs_large_start(p) else seeding_time(p, front.length, p.r * law.linear_rate)
    transient = seeding + max(_FOLDS[model] * memory, settling / 2)
    if model == "particles":
        length = transient + max(_MEMORY_TIMES * memory, _GENERATIONS[model] / front.rate)
    else:
        length = max(
            2 * transient + _GENERATIONS[model] / front.rate, pulled.transient if pulled and p.start != "block" else 0
        )
    if fastest_retreat(p):
        length = retreat_time(p)
        transient = min(transient, length / 3)
    least = _LEAST_SPEED * min(math.sqrt(front.rate * front.diffusivity), p.u)
    return Scales(
        speed=max(abs(front.speed), least),
        decay_length=front.length,
        growth_time=1 / front.rate,
        healing_rate=healing_rate,
        memory_time=memory,
        transient=transient,
        run_length=rounded(length),
        healing_length=healing_length,
        least_speed=least,
    )
