"""The particle engine: owns the arrays, grows them, and reads positions off them."""

import copy
import math
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...model.parameters import Parameters
from ...model.starts import START_BINS, START_HEIGHT
from ...theory.scales import front_scales
from ..base import SLICE_WORK, Engine, Sample, Snapshot, State, StopReason, coarsened, joined, refuse_if_too_large
from ..draws import LANES, new_lanes, new_stream
from . import planning
from .state import BLOCK, LEDGER, WALKER_BYTES, Space, Walkers
from .stepping import DONE, NEEDS_WALKERS, margin_bins, take_steps

_HEADROOM = 1.5


class ParticleEngine(Engine, State):
    """The paper's individual-based model."""

    def __init__(self, parameters: Parameters, t_end: float, memory_limit: float) -> None:
        walkers, cells = planning.expected_size(parameters, t_end)
        refuse_if_too_large(
            _HEADROOM * walkers * WALKER_BYTES + 8 * cells,
            memory_limit,
            "use a larger r or bin_size, a smaller u or np, or a shorter t_end",
        )
        self.parameters, self.memory_limit = parameters, memory_limit
        self.rules = rules = planning.plan(parameters)
        self.method = "weighted" if rules.top_level else "plain"
        self.time_step = planning.time_step(parameters)
        self.work_per_step = walkers + cells / 8
        if rules.top_level and front_scales(parameters, "particles").slip_length:
            self.grid_error = 0.5 * (2**rules.top_level / parameters.n_p) ** 2
        self.stream = new_stream(parameters.seed)
        self._margin = margin_bins(rules)
        self._ledgers = np.zeros(1, LEDGER)
        self.ledger = self._ledgers[0]
        # Lighter than they will be, so that the start's own noise and its rare fast walkers are resolved.
        level = max(0, rules.top_level - 4)
        self.ledger["count"] = count = round(START_BINS * parameters.n_p * START_HEIGHT / 2**level)
        # Tells the kernel that the walkers are yet to be placed.
        self.ledger["fullest"] = -1
        self.walkers = Walkers.empty(2 * count + 2000)
        self.walkers.level[:count] = level
        bits = np.zeros(LANES, np.uint64)
        self.space = Space(
            bins=np.zeros(4 * START_BINS),
            cells=np.zeros(4 * START_BINS * rules.cells_per_bin),
            trail=np.zeros((planning.trail_length(parameters, rules), 2, 2), np.int64),
            indices=np.zeros(BLOCK + 1, np.int32),
            lanes=new_lanes(parameters.seed),
            bits=bits,
            coins=bits.view(np.uint8),
            numbers=np.zeros(LANES),
            unpaired=np.zeros(rules.top_level, np.int64),
        )
        # Set on a copy that has taken part of a step.
        self._time: float | None = None
        self._tagged = False
        self.advance(0)

    @property
    def count(self) -> int:
        """Of walkers that are simulated."""
        return int(self.ledger["count"])

    @property
    def time(self) -> float:
        return super().time if self._time is None else self._time

    @property
    def margin(self) -> float:
        """Farther than any walker goes in a step."""
        return self._margin * self.parameters.bin_size

    def at(self, time: float) -> "ParticleEngine":
        """A copy that has taken one shorter step, with the random numbers that the whole step will use."""
        fraction = self.fraction_of_step(time)
        if fraction and self.stop_reason is None:
            branch = self.after_next_step(fraction)
        else:
            branch = object.__new__(type(self))
            vars(branch).update(vars(self))
        branch._time = time
        return branch

    def after_next_step(self, fraction: float = 1.0) -> "ParticleEngine":
        """A copy that has taken the next step, or a part of it."""
        twin = copy.deepcopy(self)
        if fraction < 1:
            twin._shorten_step(fraction)
        while twin.steps == self.steps and twin.stop_reason is None:
            twin.advance(1)
        return twin

    def __getstate__(self) -> dict[str, object]:
        """Without the arrays' spare room, and without views into them, which a copy would not keep."""
        living = Walkers(*(column[: self.count] for column in self.walkers))  # type: ignore[arg-type]
        return {**vars(self), "walkers": (living, self.walkers.x.size), "ledger": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        (living, capacity), self.ledger = state["walkers"], self._ledgers[0]
        self.walkers = living.resized(capacity, living.x.size)
        self.space = self.space._replace(coins=self.space.bits.view(np.uint8))

    def _shorten_step(self, fraction: float) -> None:
        """The kernels count time in steps, so every duration and rate changes with the step."""
        rules = self.rules
        self.rules = rules._replace(
            reach=rules.reach * fraction, growth=rules.growth * fraction, walk_time=rules.walk_time / fraction
        )
        self.time_step *= fraction
        with np.errstate(over="ignore"):
            for times in (self.walkers.turn, self.walkers.began):
                times[: self.count] /= np.float32(fraction)

    def advance(self, steps: int) -> None:
        status = take_steps(
            self.walkers, self._ledgers, self.space, self.rules, self.stream, steps, SLICE_WORK, self._margin
        )
        self.steps, self.work = int(self.ledger["steps"]), int(self.ledger["work"])
        if self.count == 0:
            self.stop_reason = StopReason.EXTINCT
        elif status == NEEDS_WALKERS:
            self._grow_walkers()
        elif status != DONE:
            self._grow_space()

    def observe(self) -> Sample:
        """The bulk position is N_T R/(2Nₚ) for N_T individuals in all, as in the paper's eq. 15."""
        p, ledger = self.parameters, self.ledger
        individuals = self.space.bins[ledger["first"] : ledger["last"] + 1].sum() + ledger["credited"]
        x = self.walkers.x[: self.count]
        left, right = (float(x.min()), float(x.max())) if x.size else (0.0, 0.0)
        return Sample(
            self.time,
            float(individuals) * p.bin_size / (2 * p.n_p),
            self.true_position(left),
            self.true_position(right),
            float(ledger["settled_walkers"]),
            float(ledger["settled_bins"]),
        )

    def front(self) -> float:
        """Where the right half's walkers would end if packed as densely as the settled ones."""
        ledger, bins = self.ledger, self.space.bins
        full = self.parameters.n_p
        if ledger["settled_walkers"] > 100 * full:
            full = ledger["settled_walkers"] / ledger["settled_bins"]
        return self.true_position(float(bins[bins.size // 2 : ledger["last"] + 1].sum() / full))

    def tag_walkers(self) -> None:
        """From now on, keeps each walker's identity and the start of its walk."""
        if self._tagged:
            return
        if not self.rules.detailed:
            self.rules = self.rules._replace(detailed=True)
            self.walkers.began[:] = -np.inf if self.steps else 0
        self.walkers.tag[: self.count] = np.arange(self.count)
        self.ledger["tags"], self._tagged = self.count, True

    def true_position(self, x: float) -> float:
        """In the run's own unit, with the cuts undone."""
        cut_left, cut_right = self.ledger["cut"].tolist()
        return (x + cut_right if x >= 0 else x - cut_left) * self.parameters.bin_size

    def true_positions(self, x: Floats) -> Floats:
        """As `true_position`, for many."""
        cut_left, cut_right = self.ledger["cut"].tolist()
        return (x + np.where(x >= 0, cut_right, -cut_left)) * self.parameters.bin_size

    def snapshot(self, points: int | None = None) -> Snapshot:
        p, ledger, bins = self.parameters, self.ledger, self.space.bins
        origin, (cut_left, cut_right) = bins.size // 2, ledger["cut"].tolist()
        frozen = -cut_left * p.bin_size, cut_right * p.bin_size
        left = coarsened(bins[ledger["first"] : origin][::-1] / p.n_p, frozen[0], -p.bin_size, points)
        right = coarsened(bins[origin : ledger["last"] + 1] / p.n_p, frozen[1], p.bin_size, points)
        cut = cut_left + cut_right
        return joined(self.time, left, right, frozen if cut else None, ledger["credited"] / (max(cut, 1) * p.n_p))

    def _fits(self, capacity: int, bins: int) -> bool:
        if capacity * WALKER_BYTES + 8 * bins * (self.rules.cells_per_bin + 1) > self.memory_limit:
            self.stop_reason = StopReason.MEMORY
        return self.stop_reason is None

    def _grow_walkers(self) -> None:
        capacity = math.ceil(_HEADROOM * self.count) + 2000
        if self._fits(capacity, self.space.bins.size):
            self.walkers = self.walkers.resized(capacity, self.count)

    def _grow_space(self) -> None:
        padding = self.space.bins.size // 4 + self._margin
        size = self.space.bins.size + 2 * padding
        if self._fits(self.walkers.x.size, size):
            cells = np.zeros(size * self.rules.cells_per_bin)
            self.space = self.space._replace(bins=np.pad(self.space.bins, padding), cells=cells)
            self.ledger["first"] += padding
            self.ledger["last"] += padding
