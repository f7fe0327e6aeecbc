"""What the two continuum engines share: the window's arrays, and reading positions off them."""

import math
from abc import abstractmethod

import numpy as np

from ...common.arrays import Floats
from ...model.parameters import Parameters
from ...model.starts import start_decay_rate
from ...theory.pulled import Continuum
from ...theory.scales import front_scales
from ...theory.scales.equations import DENSITY_FLOOR
from ...theory.starts import block_edge, start_extent
from ...theory.tails import tail_speed
from ..base import SLICE_WORK, LineEngine, Sample, StopReason, refuse_if_too_large
from .growth import growth_step
from .interpolation import Interpolation, Solution
from .starts import start_profile
from .window import BACK, REAR, TIP, read_density, survey

# The edge of a continuous front is where the density falls to this, or to the cutoff if there is one.
EDGE_DENSITY = 1e-3
# Cells this close to n = 1 leave the window.
SETTLED_WITHIN = 1e-6
# In units of 1/r.
LONGEST_STEP = 0.25
# Zeroing the tip loses mass at every step, so the floor must lie far lower than the accuracy sought.
_FLOOR_BELOW_CUTOFF = 1e-8
_CELL_BYTES = 100
# Other laws get a grid as for this much steeper growth, since a slow front is a small difference of large terms.
_OTHER_LAWS_MARGIN = 2
# Cells that are kept free behind the back of a front that may retreat.
_REAR = 32
# The grid suits the travelling front. It takes this many steps until the start has spread over enough of its cells.
_STEPS_TO_RESOLVE = 128
_MOST_CELLS_IN_START = 1000


class ContinuumEngine(LineEngine):
    """An equation on the half line x ≥ 0, solved in a window around its front.

    `fields` holds one row per unknown, scaled so that each is 1 behind the front, then scratch rows.
    """

    unknowns: int
    sample_spacing = 0.5

    def __init__(
        self, parameters: Parameters, t_end: float, memory_limit: float, model: str, width: float | None
    ) -> None:
        p = self.parameters = parameters
        self.equation, self.memory_limit = Continuum.of(p), memory_limit
        scales = front_scales(p, model)
        self.cutoff = p.epsilon
        # The largest |F′|, which sets the finest detail of the front.
        self.steepest_rate = p.r if p.is_logistic else p.r * _OTHER_LAWS_MARGIN * p.growth_law.resolved_rate
        # A bistable population that is below this everywhere has died out.
        self._vanished = min(EDGE_DENSITY, p.growth_law.threshold / 2) if p.r else 0.0
        # A shallow start sets the speed for good only if its tail goes on, and below a cutoff it would take far more
        # cells than the front. In both cases the window's tip continues the tail.
        self.has_inert_tail = self._is_tail_inert()
        self.continues_tail = self.has_inert_tail or bool(tail_speed(p, model))
        self.width = width or self._cell_width()
        self.time_step = self._time_step(self.width)
        self.tail_ratio = math.exp(-start_decay_rate(p) * self.width) if self.continues_tail else 0.0
        floor = self.cutoff * _FLOOR_BELOW_CUTOFF or (1e-30 if self.continues_tail or self._vanished else DENSITY_FLOOR)
        self.floor = max(floor**p.window_scale, 1e-290)
        self.settled = max(SETTLED_WITHIN**p.window_scale, 1e-12) if p.domain == "window" else -1.0
        length = scales.speed * t_end
        if p.domain == "window":
            tail = 1 / scales.pulled_rate if scales.pulled_rate else 0 if self.ballistic else scales.decay_length
            length = min(length, 20 * scales.speed / scales.healing_rate - math.log(floor) * tail)
        faintest = self.cutoff / 2 if self.has_inert_tail else self.floor
        extent = mean_extent = start_extent(p, faintest)
        if p.domain == "window" and p.r and t_end and (self.has_inert_tail or not self.continues_tail):
            # The start leaves the window once it has grown up and the front has crossed what is left of it.
            crossing = 0 if self.has_inert_tail else extent / scales.speed
            mean_extent *= min(1, (20 / scales.healing_rate - math.log(faintest) / p.r + crossing) / t_end)
        self.work_per_step = 2 * (length + mean_extent) / self.width
        refuse_if_too_large(
            (length + extent) / self.width * _CELL_BYTES, memory_limit, "use a narrower start or a shorter t_end"
        )
        density = start_profile(p, self.width, faintest)
        self.fields = np.zeros((2 * self.unknowns, 2 * density.size + 1024))
        self.fields[: self.unknowns, : density.size] = density
        self.bounds = np.array([0, max(2, density.size), 0, 0, 0, self._vanished > 0], np.int64)
        # Cells that lie before the arrays.
        self.passed = 0
        # Both schemes take their step in two halves.
        self.growth = growth_step(p, self.time_step / 2)
        self.advance(0)

    @abstractmethod
    def _cell_width(self) -> float: ...

    @abstractmethod
    def _time_step(self, width: float) -> float: ...

    @abstractmethod
    def _on_grid(self, width: float, t_end: float) -> "ContinuumEngine":
        """The same problem from its start, on cells of another width."""

    def _light_cone(self, time: float) -> float:
        return math.inf

    @abstractmethod
    def _take_steps(self, last_step: int, last_work: int) -> None: ...

    @property
    def ballistic(self) -> bool:
        """Whether the front is a jump that moves at exactly u."""
        return False

    def _cutoff_grid_error(self) -> float:
        """A cutoff high on the front lies between few cells, and the speed tends to lock to simple fractions of one."""
        return (1.5e-4 + 1e-3 * self.cutoff) * self.parameters.step_scale**2

    def _is_tail_inert(self) -> bool:
        """Whether the start's tail below the cutoff is so shallow that it hardly moves while a front crosses it."""
        p = self.parameters
        if not (p.start == "exponential" and p.domain == "window" and self.cutoff and p.r):
            return False
        return start_decay_rate(p) * math.sqrt(self.equation.diffusivity / p.r) < 0.05

    def _fitted_to_tail(self, usual: float, widest: float) -> float:
        """A front that a shallow start drives is as wide as its tail, and a very wide one needs fewer cells."""
        p = self.parameters
        return max(self._fitted_to_start(usual), min(widest, 0.01 / start_decay_rate(p)) * p.step_scale)

    def _fitted_to_start(self, width: float) -> float:
        """A width that resolves the start where it can, with a face on the block's edge."""
        p = self.parameters
        if p.start == "block" and width < 2 * block_edge(p):
            width = block_edge(p) / math.ceil(block_edge(p) / width - 1e-9)
        elif p.start == "exponential" and p.epsilon == 0:
            width = max(width / 4, min(width, 0.1 / start_decay_rate(p)))
        return width * p.step_scale

    def advance(self, steps: int) -> None:
        # A cell-step takes a fraction of the time of a walker-step.
        self._take_steps(self.steps + steps, self.work + 4 * SLICE_WORK)
        back, tip, self.steps, self.work, rear, _ = self.bounds.tolist()
        if tip + 3 >= self.fields.shape[1] or back < rear:
            self._make_room(back, tip)

    def density(self) -> Floats:
        """The density on the window's cells, and on those of an inert tail beyond it."""
        back, tip = self.bounds[: TIP + 1].tolist()
        read_density(self.fields, self.unknowns, back, density := np.empty(tip - back))
        if not (self.has_inert_tail and density[-1] > self.floor):
            return density
        cells = math.log(self.floor / density[-1]) / math.log(self.tail_ratio)
        return np.append(density, density[-1] * self.tail_ratio ** np.arange(1, cells))

    def is_pulse(self) -> bool:
        if not self.cutoff or self.passed + self.bounds[BACK]:
            return False
        growing = np.flatnonzero(self.density() > self.cutoff)
        return bool(growing.size and growing[0] > growing[-1] / 2)

    def observe(self) -> Sample:
        threshold = self.cutoff or EDGE_DENSITY
        mass, edge, peak = survey(self.fields, self.unknowns, self.bounds, threshold)
        if peak <= self.cutoff and self.equation.r > 0:
            self.stop_reason = StopReason.QUENCHED
        elif not edge and peak < self._vanished:
            self.stop_reason = StopReason.EXTINCT
        if self.has_inert_tail:
            last = self.fields[: self.unknowns, self.bounds[TIP] - 1].mean()
            mass += float(last) * self.tail_ratio / (1 - self.tail_ratio)
        edge = (self.passed + edge) * self.width if edge else 0.0
        return Sample(self.time, (self.passed + mass) * self.width, -edge, edge)

    def at(self, time: float) -> Interpolation:
        engine = self._resolving(time)
        fraction, earlier = engine.fraction_of_step(time), engine._solution()
        stop_reason = engine.stop_reason
        if fraction:
            engine.advance(1)
        later = engine._solution() if fraction else earlier
        return Interpolation(earlier, later, fraction, time, engine.width, self._light_cone(time), stop_reason)

    def _resolving(self, time: float) -> "ContinuumEngine":
        """A copy at the last step before `time`. An early time is solved again from the start, on a finer grid."""
        if self.steps >= _STEPS_TO_RESOLVE:
            return self._twin()
        p = self.parameters
        finest = start_extent(p, self.floor) / _MOST_CELLS_IN_START
        if self.width < 2 * finest:
            return self._twin()
        # Halvings of the block's half-width keep a face on its edge.
        width = block_edge(p) * 2.0 ** math.floor(math.log2(self.width / block_edge(p)))
        while time < _STEPS_TO_RESOLVE * self._time_step(width) and width > 2 * finest:
            width /= 2
        finer = self._on_grid(width, time)
        while steps := finer.last_step_by(time) - finer.steps:
            finer.advance(steps)
        return finer

    def _twin(self) -> "ContinuumEngine":
        """A copy with room for one more step."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        back, tip, steps, work, _, retreats = self.bounds.tolist()
        dropped = max(0, back - _REAR)
        twin.fields, twin.passed = self.fields[:, dropped : tip + _REAR].copy(), self.passed + dropped
        twin.bounds = np.array([back - dropped, tip - dropped, steps, work, 0, retreats], np.int64)
        return twin

    def _solution(self) -> Solution:
        return Solution(self.observe(), self.passed + int(self.bounds[BACK]), self.density())

    def _make_room(self, back: int, tip: int) -> None:
        """Moves the window to the start of the arrays, or for a front that may retreat near it."""
        behind = min(self.passed + back, _REAR + tip - back) if self._vanished else 0
        end = behind + tip - back
        size = max(self.fields.shape[1], 2 * end)
        if size * _CELL_BYTES / 2 > self.memory_limit:
            self.stop_reason = StopReason.MEMORY
            return
        fields = np.zeros((self.fields.shape[0], size))
        fields[:, behind:end] = self.fields[:, back:tip]
        self.fields, self.passed = fields, self.passed + back - behind
        self.bounds[[BACK, TIP, REAR]] = behind, end, _REAR if self._vanished and self.passed else 0
