"""When the start, and not the equation, decides what travels."""

import math

from ..model.parameters import Parameters
from ..model.starts import start_decay_rate, start_extent
from .pulled import Continuum


def wake_density(p: Parameters) -> float:
    """What the RCE's start would leave behind if it flew off as a pulse; infinite if no pulse can last.

    A pulse is as wide as the part of the start above the cutoff, w, and as high as the jump, n = 1 − 1/rτ. It sheds
    mass at the rate wn/τ, over the length u in unit time. A wake above the cutoff grows, and fills in to a front.
    """
    equation = Continuum.of(p)
    if p.epsilon == 0 or not equation.clears(p.epsilon):
        return math.inf
    return 2 * start_extent(p, p.epsilon) * equation.jump_height / (p.u * equation.tau)


def tail_speed(parameters: Parameters, model: str) -> float | None:
    """v(λ) of the dispersion relation, if the start exp(−λ|x|) is shallower than exp(−λ₀x) and so sets the speed.

    See van Saarloos (2003), Front propagation into unstable states. A cutoff removes the tail's effect.
    """
    if parameters.start != "exponential" or parameters.epsilon > 0 or parameters.r == 0:
        return None
    equation, rate = Continuum.of(parameters), start_decay_rate(parameters)
    if model == "fkpp":
        return float(equation.fkpp_dispersion(rate)) if rate**2 < equation.r / equation.diffusivity else None
    return float(equation.dispersion(rate)) if equation.a >= 1 or rate < equation.decay_rate else None
