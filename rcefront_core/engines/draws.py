"""Random numbers inside kernels: Doty-Humphrey's SFC64, the same stream as `numpy.random.SFC64`."""

import math

import numpy as np
from numpy.typing import NDArray

from .compiling import inlined, routine

Stream = NDArray[np.uint64]


def new_stream(seed: int) -> Stream:
    return np.random.SFC64(seed).state["state"]["state"].copy()


@inlined
def next_bits(stream: Stream) -> np.uint64:
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    bits = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    stream[3] = counter + np.uint64(1)
    return bits


@inlined
def uniform(stream: Stream) -> float:
    """In (0, 1), so that its logarithm is finite."""
    return (float(np.int64(next_bits(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def exponential(stream: Stream) -> float:
    return -math.log(uniform(stream))


@inlined
def normal(stream: Stream) -> float:
    """Marsaglia's polar method."""
    while True:
        first, second = 2 * uniform(stream) - 1, 2 * uniform(stream) - 1
        radius = first * first + second * second
        if radius < 1:
            return first * math.sqrt(-2 * math.log(radius) / radius)


@routine
def normal_tail(stream: Stream, edge: float) -> float:
    """A normal number given that it exceeds `edge` > 0, by Marsaglia's tail method."""
    while True:
        value = math.sqrt(edge * edge + 2 * exponential(stream))
        if uniform(stream) * value < edge:
            return value


@routine
def poisson(stream: Stream, mean: float) -> int:
    """Counts uniforms until their product is small, in pieces that cannot underflow."""
    count = 0
    while mean > 0:
        limit, product = math.exp(-min(mean, 500.0)), uniform(stream)
        while product > limit:
            product *= uniform(stream)
            count += 1
        mean -= 500.0
    return count
