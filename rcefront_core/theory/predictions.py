"""Every prediction for one set of parameters: a number, or the reason why there is none."""

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import NotApplicableError
from ..parameters import Parameters
from .continuum import Continuum
from .cutoff import cutoff_speed, fkpp_cutoff_speed
from .scales import tail_speed
from .walkers import levy_formula, levy_speed, walker_speed
from .well_mixed import mean_occupancy


@dataclass(frozen=True)
class Prediction:
    """`value` is None outside the formula's range, and `note` then says why."""

    label: str
    value: float | None
    note: str = ""


def equation_speed(parameters: Parameters, model: str) -> float:
    """The speed that the front of "rce" or "fkpp" settles to: a shallow start's v(λ), that with a cutoff, or v₀."""
    equation, cutoff = Continuum.of(parameters), parameters.epsilon
    if shallow := tail_speed(parameters, model):
        return shallow
    if model == "fkpp":
        return fkpp_cutoff_speed(equation, cutoff) if cutoff else equation.fkpp_speed
    return cutoff_speed(equation, cutoff) if cutoff else equation.speed


_FORMULAS: dict[str, tuple[str, Callable[[Parameters], float]]] = {
    "rce_speed": ("RCE speed v₀", lambda p: Continuum.of(p).speed),
    "fkpp_speed": ("FKPP speed", lambda p: Continuum.of(p).fkpp_speed),
    "brunet_derrida_speed": ("Brunet–Derrida", lambda p: Continuum.of(p).brunet_derrida_speed(p.epsilon)),
    "cutoff_speed": ("RCE with cutoff", lambda p: cutoff_speed(Continuum.of(p), p.epsilon)),
    "walker_speed": ("Walkers' own speed", walker_speed),
    "levy_speed": ("Lévy estimate", levy_speed),
    "well_mixed_occupancy": ("Well-mixed occupancy", lambda p: mean_occupancy(p.n_p)),
}


def prediction(key: str, parameters: Parameters) -> Prediction:
    label, formula = _FORMULAS[key]
    try:
        value = float(formula(parameters))
    except NotApplicableError as reason:
        return Prediction(label, None, str(reason))
    if key == "levy_speed" and (uncapped := levy_formula(parameters)) > value:
        return Prediction(label, value, f"Capped at u: the formula gives {uncapped:.4g}.")
    return Prediction(label, value)


def predict(parameters: Parameters) -> dict[str, Prediction]:
    """All predictions, under the keys that `rcefront theory --json` prints."""
    return {key: prediction(key, parameters) for key in _FORMULAS}
