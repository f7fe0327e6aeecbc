"""Walking: turns at their exact times, and straight flight in between."""

import math
from typing import Any

import numpy as np

from ..compiling import inlined, routine
from ..draws import Stream, exponential, next_bits, normal
from .state import BLOCK, EXPONENTIAL, FIXED, Rules, Space, Walkers

# In units of u. The odds of drawing more are 1e-32; the bound lets the domain grow ahead of any walker.
FASTEST_GAUSSIAN = 12.0


@inlined
def draw_velocity(rules: Rules, stream: Stream) -> float:
    if rules.gaussian:
        return max(-FASTEST_GAUSSIAN, min(FASTEST_GAUSSIAN, normal(stream)))
    return float(np.int64(next_bits(stream) >> np.uint64(63)) * 2 - 1)


@inlined
def draw_walk_time(rules: Rules, stream: Stream, age: float) -> float:
    """The whole length of a walk that has lasted `age` so far."""
    if rules.walk == FIXED:
        return rules.walk_time
    if rules.walk == EXPONENTIAL:
        return age + rules.walk_time * exponential(stream)
    return max(age, rules.walk_time) * math.exp(min(40.0, rules.levy_power * exponential(stream)))


@inlined
def begin_walk(walkers: Walkers, i: Any, position: float, time: float, rules: Rules, stream: Stream) -> None:
    velocity = np.float32(draw_velocity(rules, stream))
    walkers.x[i] = position - rules.reach * velocity * time
    walkers.velocity[i] = velocity
    walkers.turn[i] = time + draw_walk_time(rules, stream, 0.0)
    if rules.detailed:
        walkers.began[i] = time
        walkers.depth[i] = 0


@inlined
def position_at(walkers: Walkers, i: Any, time: float, rules: Rules, stream: Stream) -> float:
    """Takes the walker through the turns that it has before `time`."""
    while walkers.turn[i] < time:
        turn = float(walkers.turn[i])
        begin_walk(walkers, i, walkers.x[i] + rules.reach * walkers.velocity[i] * turn, turn, rules, stream)
    return walkers.x[i] + rules.reach * walkers.velocity[i] * time


@routine
def turn_on_coins(x: Any, velocity: Any, turn: Any, coins: Any, reach: float, walk_time: float) -> None:
    """The paper's walk, which needs no branch: at most one turn a step, decided by one bit."""
    for i in range(x.size):
        due = turn[i] < np.float32(1)
        change = np.float32(2) * velocity[i] if due and coins[i] & 1 else np.float32(0)
        x[i] += reach * (change * turn[i])
        velocity[i] -= change
        turn[i] += np.float32(walk_time) if due else np.float32(0)


@routine
def fly(x: Any, velocity: Any, turn: Any, reach: float) -> None:
    for i in range(x.size):
        x[i] += reach * velocity[i]
        turn[i] -= np.float32(1)


@routine
def _turn_one_by_one(walkers: Walkers, start: int, end: int, space: Space, rules: Rules, stream: Stream) -> None:
    turn, due, count = walkers.turn[start:end], space.indices, np.uint64(0)
    for i in range(turn.size):
        due[count] = i
        count += np.uint64(turn[i] < np.float32(1))
    for k in range(count):
        position_at(walkers, np.uint64(start + due[k]), 1.0, rules, stream)


@routine
def _age(began: Any, turn: Any, rules: Rules, on_coins: bool) -> None:
    if on_coins:
        for i in range(began.size):
            began[i] = turn[i] - np.float32(rules.walk_time)
    else:
        for i in range(began.size):
            began[i] -= np.float32(1)


@routine
def move(walkers: Walkers, count: int, space: Space, rules: Rules, stream: Stream) -> None:
    """Brings every walker to the end of the step, which becomes the start of the next."""
    on_coins = rules.walk == FIXED and not rules.gaussian
    for start in range(0, count, BLOCK):
        end = min(count, start + BLOCK)
        x, velocity, turn = walkers.x[start:end], walkers.velocity[start:end], walkers.turn[start:end]
        if on_coins:
            for k in range((end - start + 7) // 8):
                space.coins[k] = next_bits(stream)
            turn_on_coins(x, velocity, turn, space.coin_bytes, rules.reach, rules.walk_time)
        else:
            _turn_one_by_one(walkers, start, end, space, rules, stream)
        fly(x, velocity, turn, rules.reach)
        if rules.detailed:
            _age(walkers.began[start:end], turn, rules, on_coins)
