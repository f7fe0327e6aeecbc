"""One bin without transport, by Gillespie's algorithm. The last individual cannot die."""

from .compiling import kernel
from .draws import Stream, uniform


@kernel
def gillespie(events: int, count: int, n_p: float, stream: Stream) -> tuple[int, float, float]:
    """Simulates some events of births at rate n and deaths at rate n²/Nₚ exactly (Gillespie 1977).

    This is the paper's master equation B1, from n = `count`. Returns the last count, the time taken in units of 1/r,
    and ∫n dt. Each wait counts with its mean, which keeps time averages and lessens their noise.
    """
    time = integral = 0.0
    for _ in range(events):
        rate = count + (count * count / n_p if count > 1 else 0.0)
        wait = 1 / rate
        time += wait
        integral += count * wait
        count += 2 * (uniform(stream) * rate < count) - 1
    return count, time, integral
