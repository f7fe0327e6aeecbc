"""The laws' own functions, compiled. One kernel serves every walk law, and picks it by its number."""

from collections.abc import Callable, Sequence

from ..common.arrays import Floats
from ..laws import elementary
from ..laws.growth.logistic import LogisticGrowth
from ..laws.walks import WALK_LAWS, WalkLaw
from .compiling import inlined, routine, substitute
from .draws import vector_exp

substitute(elementary.exp, vector_exp)

logistic_step = inlined(LogisticGrowth.exact_step)
competition_coefficient = inlined(LogisticGrowth.competition_coefficient)

# As `WalkLaw.walk_length` after the law's number; the second turns an array of hazards into fresh walks' lengths.
OneWalk = Callable[[int, float, float, float, Floats], float]
ManyWalks = Callable[[int, Floats, float, Floats], None]


def walk_number(law: WalkLaw) -> int:
    """The law's place in the compiled chain."""
    return list(WALK_LAWS).index(law.key)


def _samplers(laws: Sequence[type[WalkLaw]]) -> tuple[OneWalk, ManyWalks]:
    """A chain of branches, one for each law. A batch branches outside its loop, which can then be vectorized."""
    own = inlined(laws[0].walk_length)
    if len(laws) > 1:
        one_of_the_rest, many_of_the_rest = _samplers(laws[1:])
    else:
        one_of_the_rest, many_of_the_rest = _no_walk, _no_walks

    def one(number: int, hazard: float, age: float, time: float, constants: Floats) -> float:
        if number:
            return one_of_the_rest(number - 1, hazard, age, time, constants)
        return own(hazard, age, time, constants)

    def many(number: int, hazards: Floats, time: float, constants: Floats) -> None:
        if number:
            many_of_the_rest(number - 1, hazards, time, constants)
        else:
            for k in range(hazards.size):
                hazards[k] = own(hazards[k], 0.0, time, constants)

    # Numba tells functions of one name apart by a counter of the process that compiled them. Kernels that different
    # processes have cached would then call each other's links, and silently sample another law.
    for link in (one, many):
        link.__qualname__ += f"_{laws[0].__name__}"
    return inlined(one), routine(many)


@inlined
def _no_walk(number: int, hazard: float, age: float, time: float, constants: Floats) -> float:
    """Ends the chain. `walk_number` gives no number that gets here."""
    return float("nan")


@inlined
def _no_walks(number: int, hazards: Floats, time: float, constants: Floats) -> None:
    hazards[:] = float("nan")


walk_length, walk_lengths = _samplers(list(WALK_LAWS.values()))
