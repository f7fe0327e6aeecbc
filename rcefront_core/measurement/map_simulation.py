"""One realization of one model on a map."""

import math
import time as clock
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..common.arrays import Floats, Mask
from ..common.estimate import Estimate
from ..common.fields import read_choice
from ..engines import MAP_ENGINES
from ..engines.base import DEFAULT_MEMORY, StopReason
from ..engines.landscape.base import tick_length
from ..engines.landscape.state import LINEAGES
from ..engines.landscape.walkers import MapWalkerEngine
from ..model.landscape.scenario import Scenario
from ..model.landscape.strokes import Stroke
from ..model.parameters import MODELS, Parameters
from ..theory.plane import front_length, pulled_decay_rate, start_density
from ..theory.starts import start_height
from .landscape.course import Course, Reading
from .landscape.extent import Extent, occupied_density
from .landscape.speed import Front, late_speed

# The front is the bins that were first occupied within this many growth times.
_FRONT_GENERATIONS = 3
# From this many front lengths before the far side of the map, a front feels it.
_MARGIN_LENGTHS = 5
# Among fewer walkers than this, a low diversity would tell only of their number.
_FEWEST_FOR_DIVERSITY = 2 * LINEAGES
# A density below this cannot be seen on a map.
_FAINT = 0.01
# Times that differ by less than this share of a tick are the same.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Outcome:
    """What is measured of one realization."""

    seed: int
    last: Reading
    front_speed: Estimate | None
    # The stretch of time of whose second half that is the slope.
    measured_over: tuple[float, float]
    # When the target first held Nₚ walkers, if it has.
    arrival_time: float | None
    stop_reason: StopReason
    compute_seconds: float


class MapSimulation:
    """It is sampled and edited between ticks only, so how it is paced has no effect on it."""

    def __init__(self, scenario: Scenario, model: str, memory_limit: float = DEFAULT_MEMORY) -> None:
        # May be replaced by one that has the same edits so far.
        self.scenario, self.model = scenario, read_choice("model", model, MODELS)
        self.engine = MAP_ENGINES[self.model](scenario.parameters, scenario.habitat, memory_limit)
        self.engine.release(start := start_density(scenario.parameters, scenario.habitat))
        self.extent, self.course = Extent(start > 0), Course()
        self.time = self.compute_seconds = 0.0
        self.arrival_time: float | None = None
        self.edits_made, self._changed_at = 0, 0.0
        # The last change that touched the front, and so began its lag anew.
        self._front_formed_at = 0.0
        self._room: float | None = None
        # Whether a wall was painted over an equation's unseen leading edge, and population away from the start.
        self.has_trace_behind_wall = self.has_later_founders = False
        # The time from which each of the parameters so far has held.
        self.settings: list[tuple[float, Parameters]] = []
        self._begin_ticks()
        # Of the tick under way: its end, its steps' length, and how many of them are left.
        self._tick_end, self._step, self._steps_left = 0.0, 0.0, 0
        self._sample()

    @property
    def parameters(self) -> Parameters:
        """Those that hold now."""
        return self.engine.parameters

    @property
    def walkers(self) -> MapWalkerEngine | None:
        return self.engine if isinstance(self.engine, MapWalkerEngine) else None

    @property
    def between_ticks(self) -> bool:
        return self._steps_left == 0

    def tick_by(self, time: float) -> float:
        """The end of the last tick up to this time, if no edit comes between."""
        return self._ticks_from + self.tick * math.floor((time - self._ticks_from) / self.tick + _ROUNDING)

    def next_stop(self) -> float:
        """The end of the present tick, which an edit may cut short."""
        end = self.tick_by(self.time) + self.tick
        return self._next_edit if self._next_edit < end - _ROUNDING * self.tick else end

    def has_reached(self, time: float) -> bool:
        """Whether `advance(time)` has nothing left to do."""
        now = self.time + _ROUNDING * self.tick
        return bool(self.engine.stop_reason) or (self.between_ticks and time <= now < self._next_edit)

    def advance(self, until: float, seconds: float = math.inf) -> None:
        """To this time with all its edits, or for about `seconds` of CPU time. A time within a tick cuts that short."""
        started = clock.thread_time()
        while not self.has_reached(until):
            if self.between_ticks and self._next_edit <= self.time + _ROUNDING * self.tick:
                self._edit(self.scenario.edits[self.edits_made].change)
            else:
                self._take_step(until)
            if clock.thread_time() - started > seconds:
                break
        self.compute_seconds += clock.thread_time() - started

    @property
    def _next_edit(self) -> float:
        edits = self.scenario.edits
        return edits[self.edits_made].time if self.edits_made < len(edits) else math.inf

    def _take_step(self, until: float) -> None:
        if self.between_ticks:
            end = self.next_stop()
            self._tick_end = until if until < end - _ROUNDING * self.tick else end
            # The tick itself where it is whole, since a difference of times has round-off.
            duration = self._tick_end - self.time
            duration = self.tick if abs(duration / self.tick - 1) < _ROUNDING else duration
            self._steps_left = self.engine.steps_in(duration)
            self._step = duration / self._steps_left
        self._steps_left -= self.engine.advance(self._step, self._steps_left)
        if self.between_ticks:
            self.time = self._tick_end
            self._sample()

    def _begin_ticks(self) -> None:
        self._ticks_from, self.tick = self.time, tick_length(self.parameters)
        self.settings.append((self.time, self.parameters))

    def _edit(self, change: Stroke | Parameters) -> None:
        self.edits_made += 1
        if isinstance(change, Parameters):
            self.engine.adopt(change, self.engine.habitat)
            self._begin_ticks()
            self._front_formed_at = self.time
        else:
            self._paint(change)
        if isinstance(change, Parameters) or change.tool != "target":
            self._changed_at, self._room = self.time, None
        self._sample()

    def _paint(self, stroke: Stroke) -> None:
        engine, extent, covered = self.engine, self.extent, stroke.covered(self.engine.habitat.shape)
        start = extent.start
        if stroke.tool == "population" or (stroke.tool != "target" and self._is_near_the_population(covered)):
            self._front_formed_at = self.time
        self.has_trace_behind_wall |= stroke.tool == "wall" and self._holds_a_growing_trace(covered)
        if stroke.tool == "population":
            engine.release(np.where(covered, start_height(self.parameters), 0.0))
            start = start | (covered & ~engine.habitat.wall)
        else:
            engine.adopt(self.parameters, stroke.painted_on(engine.habitat, covered))
        if stroke.tool in ("wall", "erase"):
            engine.clear(covered)
            extent.arrival[covered], start = np.nan, start & ~covered
        if stroke.tool == "target" or not engine.habitat.target.any():
            self.arrival_time = None
        # What is painted before anything has happened is part of the start.
        if (self.time == 0 or not extent.start.any()) and not np.array_equal(start, extent.start):
            extent.start_from(start)
        self.has_later_founders |= bool((start & ~extent.start).any())

    def _is_near_the_population(self, bins: Mask) -> bool:
        """Within the length of its leading edge."""
        reach = math.ceil(_MARGIN_LENGTHS * front_length(self.parameters) / self.parameters.bin_size)
        return bool(
            (self.extent.density[ndimage.maximum_filter(bins, 2 * min(reach, max(bins.shape)) + 1)] > _FAINT).any()
        )

    def _holds_a_growing_trace(self, bins: Mask) -> bool:
        p, density = self.parameters, self.extent.density[bins]
        grows_when_rare = not self.walkers and p.r > 0 and not p.growth_law.threshold
        return grows_when_rare and bool(((density > p.epsilon) & (density < _FAINT)).any())

    def _sample(self) -> None:
        p, habitat, density = self.parameters, self.engine.habitat, self.engine.density()
        occupied, reach = self.extent.look(density, habitat.wall, occupied_density(p.growth_law), self.time)
        population = float(self.walkers.count if self.walkers else p.n_p * density.sum())
        self.course.record(
            Reading(self.time, population, occupied * p.bin_size**2, reach * p.bin_size, self._diversity())
        )
        if self.arrival_time is None and habitat.target.any():
            inside = density[habitat.target]
            # A target of one bin cannot be expected to hold its whole capacity.
            if inside.sum() >= min(1, inside.size / 2) * (1 - 1e-12):
                self.arrival_time = self.time

    def _diversity(self) -> float:
        p = self.parameters
        if not (self.walkers and p.r):
            return math.nan
        # A slow front needs longer than its growth time to cross a bin.
        rate = p.r * p.growth_law.typical_rate
        age = _FRONT_GENERATIONS / rate * max(1, p.bin_size / front_length(p))
        totals = self.walkers.lineages(self.extent.arrival >= self.time - age).astype(float)
        return float(totals.sum() ** 2 / (totals @ totals)) if totals.sum() >= _FEWEST_FOR_DIVERSITY else math.nan

    @property
    def stop_reason(self) -> StopReason | None:
        """Why nothing more will happen, if that is so."""
        p = self.parameters
        if self.engine.stop_reason or self._next_edit < math.inf:
            return self.engine.stop_reason
        if self.course.latest.population == 0:
            return StopReason.EXTINCT
        quenched = not self.walkers and p.r and p.epsilon and self.extent.density.max() <= p.epsilon
        return StopReason.QUENCHED if quenched and self.engine.peak <= p.epsilon else None

    def undisturbed(self) -> tuple[Floats, Floats]:
        """Times and reaches since the last change, and before the front came near the far side of the map."""
        p, course = self.parameters, self.course.columns()
        time, reach = (course[name][course["time"] >= self._changed_at] for name in ("time", "reach"))
        if self._room is None:
            self._room = self.extent.room(self.engine.habitat) * p.bin_size
        near = np.flatnonzero(reach > self._room - max(_MARGIN_LENGTHS * front_length(p), 2 * p.bin_size))
        end = near[0] if near.size else reach.size
        return time[:end], reach[:end]

    def measure(self) -> Outcome:
        """Of the run so far."""
        p, last, (time, reach), speed = self.parameters, self.course.latest, self.undisturbed(), None
        if p.r and last.area:
            front = Front(
                rate=p.r * p.growth_law.typical_rate,
                length=front_length(p),
                bin_size=p.bin_size,
                is_noisy=bool(self.walkers),
                decay_rate=None if self.walkers else pulled_decay_rate(p, self.model),
                formed_at=self._front_formed_at,
                start_radius=p.bin_size * math.sqrt(np.count_nonzero(self.extent.start) / math.pi),
            )
            speed = late_speed(time, reach, front, self.engine.grid_error)
        span = (float(time[0]), float(time[-1])) if time.size else (self.time, self.time)
        reason = self.stop_reason or StopReason.FINISHED
        return Outcome(
            self.scenario.parameters.seed, last, speed, span, self.arrival_time, reason, self.compute_seconds
        )
