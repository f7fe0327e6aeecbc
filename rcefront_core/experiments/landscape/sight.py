"""All that is shown of the walkers and their equation at one moment, and the quantities that lessons can name."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...engines.base import StopReason
from ...measurement.landscape.invasion import Outcome
from ...measurement.landscape.view import View
from ...model.landscape.scenario import Scenario
from ...model.parameters import Parameters
from ..side_by_side.facts import Fact


@dataclass(frozen=True)
class Sight:
    """It holds no engine."""

    scenario: Scenario
    time: float
    t_end: float
    stop_reason: StopReason | None
    walkers: View
    # None if the equation `model` cannot be solved, which the `obstacle` then explains.
    equation: View | None
    model: str
    obstacle: str
    # By model. Measuring is dear, so they may be a few frames old.
    outcomes: Mapping[str, Outcome]

    @property
    def parameters(self) -> Parameters:
        """Those that hold now."""
        return self.walkers.parameters

    @property
    def views(self) -> list[View]:
        return [self.walkers, *filter(None, [self.equation])]


def _of_the_equation(name: str) -> Callable[[Sight], Fact]:
    return lambda sight: getattr(sight.outcomes.get(sight.model), name, None)


def _last_diversity(sight: Sight) -> Fact:
    known = (each for each in sight.walkers.course["diversity"][::-1].tolist() if not math.isnan(each))
    return next((round(each, 1) for each in known), None)


LANDSCAPE_FACTS: dict[str, Callable[[Sight], Fact]] = {
    "time": lambda sight: sight.time,
    "r": lambda sight: sight.parameters.r,
    "u": lambda sight: sight.parameters.u,
    "np": lambda sight: sight.parameters.n_p,
    "reach": lambda sight: float(f"{sight.walkers.now.reach:.2g}"),
    "diversity": _last_diversity,
    "front_speed": lambda sight: sight.outcomes["particles"].front_speed,
    "arrived": lambda sight: float(sight.outcomes["particles"].arrival_time is not None),
    "arrival_time": lambda sight: sight.outcomes["particles"].arrival_time,
    "equation_speed": _of_the_equation("front_speed"),
    "equation_arrived": lambda sight: float(_of_the_equation("arrival_time")(sight) is not None),
    "equation_arrival": _of_the_equation("arrival_time"),
}


def landscape_facts(sight: Sight) -> dict[str, Fact]:
    return {name: fact(sight) for name, fact in LANDSCAPE_FACTS.items()}
