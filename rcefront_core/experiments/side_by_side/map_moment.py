"""All that is shown of the walkers and their equation at one moment, and the quantities that lessons can name."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...engines.base import StopReason
from ...measurement.landscape.snapshot import MapSnapshot
from ...measurement.map_simulation import Outcome
from ...model.landscape.scenario import Scenario
from ...model.parameters import Parameters
from .facts import Fact


@dataclass(frozen=True)
class MapMoment:
    """It holds no engine."""

    scenario: Scenario
    time: float
    t_end: float
    stop_reason: StopReason | None
    walkers: MapSnapshot
    # None if the equation `model` cannot be solved, which the `obstacle` then explains.
    equation: MapSnapshot | None
    model: str
    obstacle: str
    # By model. Measuring is dear, so they may be a few frames old.
    outcomes: Mapping[str, Outcome]

    @property
    def parameters(self) -> Parameters:
        """Those that hold now."""
        return self.walkers.parameters

    @property
    def views(self) -> list[MapSnapshot]:
        return [self.walkers, *filter(None, [self.equation])]


def _of_the_equation(name: str) -> Callable[[MapMoment], Fact]:
    return lambda moment: getattr(moment.outcomes.get(moment.model), name, None)


def _last_diversity(moment: MapMoment) -> Fact:
    known = (each for each in moment.walkers.course["diversity"][::-1].tolist() if not math.isnan(each))
    return next((round(each, 1) for each in known), None)


LANDSCAPE_FACTS: dict[str, Callable[[MapMoment], Fact]] = {
    "time": lambda moment: moment.time,
    "r": lambda moment: moment.parameters.r,
    "u": lambda moment: moment.parameters.u,
    "np": lambda moment: moment.parameters.n_p,
    "reach": lambda moment: float(f"{moment.walkers.now.reach:.2g}"),
    "diversity": _last_diversity,
    "front_speed": lambda moment: moment.outcomes["particles"].front_speed,
    "arrived": lambda moment: float(moment.outcomes["particles"].arrival_time is not None),
    "arrival_time": lambda moment: moment.outcomes["particles"].arrival_time,
    "equation_speed": _of_the_equation("front_speed"),
    "equation_arrived": lambda moment: float(_of_the_equation("arrival_time")(moment) is not None),
    "equation_arrival": _of_the_equation("arrival_time"),
}


def landscape_facts(moment: MapMoment) -> dict[str, Fact]:
    return {name: fact(moment) for name, fact in LANDSCAPE_FACTS.items()}
