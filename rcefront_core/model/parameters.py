"""The one description of a run. Widgets, flags, links and file metadata all derive from it."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, Self

import param

from ..common.errors import ParameterError, quoted
from ..common.fields import Choice, Field, Quantity, Range
from ..laws.growth import GROWTH_LAWS, GrowthLaw
from ..laws.growth.logistic import LogisticGrowth
from ..laws.law import Law
from ..laws.walks import WALK_LAWS, WalkLaw

MODELS = {"particles": "Particles", "rce": "RCE", "fkpp": "FKPP"}
# By the name of the parameter that chooses among them.
_LAWS: dict[str, Mapping[str, type[Law]]] = {"walk": WALK_LAWS, "growth": GROWTH_LAWS}
# For each law's own parameter, the choice without which it has no effect; then for all such parameters.
LAW_FIELDS = {name: (choice, key) for choice, laws in _LAWS.items() for key, law in laws.items() for name in law.fields}
PREREQUISITES = {**LAW_FIELDS, "decay_rate": ("start", "exponential")}
_AUTO = (("auto", None),)
_PARTICLES_ONLY = {"n_p", "seed", "method"}
_CONTINUUM_ONLY = {"cutoff", "tau", "diffusivity", "start", "decay_rate"}


class Parameters(param.Parameterized):
    """Immutable settings of a run: `Parameters(r=0.5, n_p=20, walk="levy", alpha=4)`.

    Values may be numbers or typed text. A bad one raises `ParameterError`.
    """

    r: Quantity[float] = Quantity(
        0.1,
        Range(1e-8, 1e6, words=(("0", 0.0),)),
        slider=(0.01, 10),
        symbol="r",
        label="Growth rate",
        doc="The scale of births and deaths, per unit time.",
    )
    u: Quantity[float] = Quantity(
        1.0,
        Range(1e-6, 1e6),
        slider=(0.1, 10),
        symbol="u",
        label="Walker speed",
        doc="How fast a walker moves; rms if Gaussian.",
    )
    n_p: Quantity[float] = Quantity(
        100.0,
        Range(1, 1e12),
        slider=(1, 1e12),
        key="np",
        symbol="Nₚ",
        label="Carrying capacity",
        doc="Walkers that one bin can support.",
    )
    cutoff: Quantity[float | Literal["linked"]] = Quantity(
        0.0,
        Range(1e-200, 1, open_high=True, words=(("off", 0.0), ("linked", "linked"))),
        slider=(1e-16, 0.1),
        symbol="ε",
        label="Cutoff",
        doc="The equations' growth stops below this.",
    )
    growth = Choice(
        {key: law.label for key, law in GROWTH_LAWS.items()},
        label="Growth law",
        doc="How births and deaths depend on the density.",
    )
    walk = Choice(
        {key: law.label for key, law in WALK_LAWS.items()},
        label="Walk times",
        doc="How long a walker keeps its velocity.",
    )
    velocity = Choice(
        {"two-speed": "Two speeds, ±u", "gaussian": "Gaussian"},
        label="Velocities",
        doc="The law of each new velocity.",
    )
    walk_time: Quantity[float] = Quantity(
        1.0,
        Range(1e-6, 1e6),
        slider=(0.1, 10),
        symbol="T",
        label="Walk time",
        doc="The fixed, mean or (Lévy) shortest walk time.",
    )
    bin_size: Quantity[float] = Quantity(
        0.1,
        Range(1e-6, 1e6),
        slider=(0.01, 10),
        symbol="R",
        label="Bin size",
        doc="Walkers compete within bins of this length.",
    )
    tau: Quantity[float | None] = Quantity(
        None,
        Range(1e-6, 1e6, words=_AUTO),
        slider=(0.05, 10),
        symbol="τ",
        label="Relaxation time",
        doc="The equations' memory; auto follows the walk.",
    )
    diffusivity: Quantity[float | None] = Quantity(
        None,
        Range(1e-18, 1e18, words=_AUTO),
        slider=(0.01, 100),
        symbol="D",
        label="Diffusivity",
        doc="The equations' D = u²τ. It sets τ, or u if τ is set too.",
    )
    start = Choice(
        {"block": "Block", "gaussian": "Gaussian", "exponential": "Exponential"},
        label="Start",
        doc="The equations' first profile; the walkers start as a block.",
    )
    start_width: Quantity[float | None] = Quantity(
        None,
        Range(1e-6, 1e9, words=_AUTO),
        slider=(0.1, 100),
        symbol="W",
        label="Start width",
        doc="Of the block: auto is ten bins, or wide enough for a bistable law. Of a Gaussian: its σ, auto uT.",
    )
    start_height: Quantity[float | None] = Quantity(
        None,
        Range(1e-6, 10, words=_AUTO),
        slider=(0.05, 1.5),
        symbol="H",
        label="Start height",
        doc="Its density. Auto is ½, or 1 for a bistable law.",
    )
    decay_rate: Quantity[float | None] = Quantity(
        None,
        Range(1e-6, 1e6, words=_AUTO),
        slider=(0.01, 10),
        symbol="λ",
        label="Decay rate",
        doc="Of the exponential start; auto is ½√(r/D), a shallow one.",
    )
    seed: Quantity[int] = Quantity(
        0, Range(0, 2**53 - 1, integer=True), label="Seed", doc="The same seed gives the same run."
    )
    t_end: Quantity[float | None] = Quantity(
        None,
        Range(1e-9, 1e15, words=_AUTO),
        symbol="t",
        label="Run length",
        doc="Auto is long enough for the speed to settle.",
    )
    domain = Choice(
        {"window": "Around the fronts", "whole": "Whole domain"},
        label="Simulated region",
        doc="The whole domain is slow, and serves as a check.",
    )
    method = Choice(
        {"auto": "Auto", "plain": "Plain", "hybrid": "Hybrid"},
        retired={"weighted": "Weighted walkers are retired, so the method is auto."},
        label="Walker method",
        doc="The hybrid follows single walkers only where they are sparse.",
    )
    step_scale: Quantity[float] = Quantity(
        1.0, Range(1 / 64, 2), label="Step factor", doc="Multiplies the time step, to check convergence."
    )
    window_scale: Quantity[float] = Quantity(
        1.0, Range(1, 16), label="Window factor", doc="Multiplies the window's length, to check convergence."
    )

    def __init__(self, **settings: object) -> None:
        fields = {field_named(key): given for key, given in settings.items()}
        values = {str(field.name): field.read(given) for field, given in fields.items()}
        super().__init__(**values | _speed_from_diffusivity(values))
        self._values = tuple(getattr(self, name) for name in FIELDS)
        self.walk_law: WalkLaw = WALK_LAWS[self.walk](self.walk_time, *self._settings_of(WALK_LAWS[self.walk]))
        self.growth_law: GrowthLaw = _growth_law(self.growth, self._settings_of(GROWTH_LAWS[self.growth]))
        if self.epsilon >= 1:
            raise ParameterError(
                "cutoff = 'linked' gives the density of one walker, which here is a full bin's, and must stay below 1: "
                "use a smaller bin_size or a larger np."
            )

    def replace(self, **changes: object) -> Self:
        """A copy with some settings changed."""
        merged = self.to_dict() | {str(field_named(key).name): given for key, given in changes.items()}
        if "u" not in changes and all(FIELDS[name].read(merged[name]) for name in ("tau", "diffusivity")):
            del merged["u"]
        return type(self)(**merged)

    def to_dict(self) -> dict[str, Any]:
        """Every setting by name; `Parameters(**that)` gives an equal object."""
        return dict(zip(FIELDS, self._values, strict=True))

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        return {name: value for name, value in self.to_dict().items() if value != FIELDS[name].default}

    def applies(self, name: str, model: str | None = None) -> bool:
        """Whether a setting has any effect on `model`, or on some model."""
        if name == "start_width" and model in ("rce", "fkpp"):
            return self.start != "exponential"
        if name in _PARTICLES_ONLY:
            return model in (None, "particles") or (name == "n_p" and self.cutoff == "linked")
        if name in ("tau", "diffusivity") and self.tau and self.diffusivity:
            # Together they set u.
            return True
        if name in _CONTINUUM_ONLY and model == "particles":
            return False
        if name in _CONTINUUM_ONLY - {"tau", "diffusivity"} and self.relaxation_time is None:
            return False
        return name not in PREREQUISITES or getattr(self, PREREQUISITES[name][0]) == PREREQUISITES[name][1]

    def _settings_of(self, law: type[Law]) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in law.fields)

    @property
    def method_notice(self) -> str:
        """What the user is told if the method is a retired one; empty otherwise."""
        return str(Parameters.param.method.retired.get(self.method, ""))

    @property
    def is_logistic(self) -> bool:
        """The paper's law has closed forms and faster kernels of its own."""
        return isinstance(self.growth_law, LogisticGrowth)

    @property
    def relaxation_time(self) -> float | None:
        """The equations' τ: as set, or D/u², or else the walk's own, which is None if the walk is not diffusive."""
        return self.tau or (self.diffusivity / self.u**2 if self.diffusivity else self.walk_law.relaxation_time)

    @property
    def one_walker_density(self) -> float:
        """R/(Nₚ uT): one walker within the length uT of a walk, or within its bin if that is longer.

        The paper's ε = R/Nₚ is this in its own units, u = T = 1.
        """
        return min(self.bin_size / (self.u * self.walk_time), 1) / self.n_p

    @property
    def epsilon(self) -> float:
        """The cutoff as a number, 0 for none."""
        return self.one_walker_density if self.cutoff == "linked" else self.cutoff

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parameters) and self._values == other._values

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        return f"Parameters({', '.join(f'{name}={value!r}' for name, value in self.changed().items())})"

    __str__ = __repr__

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.changed(),)


def _with_the_laws_fields() -> dict[str, Field[Any]]:
    """Adds each law's own parameters to the class, and lists them after the choice of law."""
    fields: dict[str, Field[Any]] = {}
    for name, field in dict(Parameters.param.objects(False)).items():
        if isinstance(field, Field):
            fields[name] = field
        for law in _LAWS.get(name, {}).values():
            for own_name, own in law.fields.items():
                if hasattr(Parameters, own_name):
                    raise TypeError(f"The {law.key} law's parameter {own_name!r} has a name that is taken.")
                Parameters.param.add_parameter(own_name, own)
                fields[own_name] = own
    return fields


FIELDS = _with_the_laws_fields()
_SPELLINGS = {name: field for field in FIELDS.values() for name in (field.name, field.public_name)}


def field_named(key: str) -> Field:
    """The setting that a Python name, a link key or a flag without its leading dashes refers to."""
    if key.strip() == "R":
        raise ParameterError("'R' could be the growth rate or the bin size: use r or bin_size.")
    field = _SPELLINGS.get(key.strip().lower().replace("-", "_"))
    if field is None:
        known = ", ".join(field.public_name for field in FIELDS.values())
        raise ParameterError(f"{quoted(key)} is not a parameter: use {known}.")
    return field


@lru_cache(maxsize=256)
def _growth_law(key: str, settings: tuple[Any, ...]) -> GrowthLaw:
    """One object for equal laws, since it keeps what is derived from it."""
    return GROWTH_LAWS[key](*settings)


def _speed_from_diffusivity(values: dict[str, Any]) -> dict[str, float]:
    """u = √(D/τ) if both are set. Checks whichever of u and τ follows from D."""
    diffusivity, tau, u = values.get("diffusivity"), values.get("tau"), values.get("u", FIELDS["u"].default)
    if diffusivity is None:
        return {}
    name, derived = ("u", math.sqrt(diffusivity / tau)) if tau else ("tau", diffusivity / u**2)
    try:
        FIELDS[name].read(derived)
    except ParameterError as fault:
        raise ParameterError(f"diffusivity = {diffusivity:g} is out of reach, since D = u²τ: {fault}") from None
    if tau and "u" in values and not math.isclose(u, derived, rel_tol=1e-6):
        raise ParameterError(
            f"u = {u:g} and tau = {tau:g} give D = u²τ = {u * u * tau:g}, not {diffusivity:g}: "
            "set only two of u, tau and diffusivity."
        )
    return {"u": derived} if tau else {}


def _restore(settings: dict[str, Any]) -> Parameters:
    return Parameters(**settings)
