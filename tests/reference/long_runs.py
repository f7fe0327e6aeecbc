"""Writes `long_runs.csv` and `table_positions.csv`, in about half an hour. It uses nothing of the package.

Fixed walks with u = T = 1, in short steps. In each, a walker gives birth or dies with the chances that its bin's count
gives at the step's start. Turns and births happen at their own times within the step.
"""

# Compiled code has only the legacy interface to random numbers.
# ruff: noqa: NPY002
import math
from pathlib import Path

import numba
import numpy as np

# Both chances are scaled so that a thin population grows at exactly its rate.
GROWTH_PER_STEP = 0.02


@numba.njit
def heading(plane):
    angle = 2 * math.pi * np.random.random() if plane else math.pi * (np.random.random() < 0.5)
    return math.cos(angle), math.sin(angle) if plane else 0.0


@numba.njit
def fly(walker, time, plane):
    """A walker is x, y, its velocity, and the time to its next turn."""
    while time > 0:
        flown = min(time, walker[4])
        walker[0] += walker[2] * flown
        walker[1] += walker[3] * flown
        walker[4] -= flown
        time -= flown
        if walker[4] <= 0:
            (walker[2], walker[3]), walker[4] = heading(plane), 1.0


@numba.njit
def run(births, deaths, n_p, size, rows, dt, steps, window, every, seed):
    """The right half, with a mirror `window` behind the foremost walker. `rows` is 0 on the line.

    Returns rows of that walker's place, the population, and the mean count in the second quarter of the window.
    """
    np.random.seed(seed)
    plane, lanes = rows > 0, max(rows, 1)
    columns = int(window / size) + 200
    walkers, counts = np.zeros((int(2 * n_p * columns * lanes), 5)), np.zeros((columns, lanes), np.int64)
    samples, places = np.zeros((steps // every + 1, 3)), np.zeros((len(walkers), 2), np.int64)
    count, back = round(2.5 * n_p * lanes), 0
    for i in range(count):
        walkers[i, 0], walkers[i, 1] = 5 * size * np.random.random(), rows * size * np.random.random()
        (walkers[i, 2], walkers[i, 3]), walkers[i, 4] = heading(plane), 1.0
    for step in range(steps + 1):
        counts[:], foremost = 0, walkers[:count, 0].max()
        for i in range(count):
            places[i, 0], places[i, 1] = int(walkers[i, 0] / size) - back, min(int(walkers[i, 1] / size), lanes - 1)
            counts[max(places[i, 0], 0), places[i, 1]] += places[i, 0] >= 0
        if step % every == 0:
            samples[step // every] = foremost, float(count), counts[(columns - 200) // 4 : (columns - 200) // 2].mean()
        wall, old = max(back, int((foremost - window) / size)), count
        for i in range(old - 1, -1, -1):
            here, draw = counts[max(places[i, 0], 0), places[i, 1]], np.random.random()
            if places[i, 0] + back < wall or births[here] <= draw < births[here] + deaths[here]:
                count -= 1
                for k in range(5):
                    walkers[i, k] = walkers[count, k]
            elif draw < births[here]:
                time = dt * draw / births[here]
                fly(walkers[i], time, plane)
                walkers[count, 0], walkers[count, 1] = walkers[i, 0], walkers[i, 1]
                (walkers[count, 2], walkers[count, 3]), walkers[count, 4] = heading(plane), 1.0
                fly(walkers[i], dt - time, plane)
                fly(walkers[count], dt - time, plane)
                count += 1
            elif walkers[i, 4] > dt:
                walkers[i, 0] += walkers[i, 2] * dt
                walkers[i, 1] += walkers[i, 3] * dt
                walkers[i, 4] -= dt
            else:
                fly(walkers[i], dt, plane)
        back = wall
        for i in range(count):
            if walkers[i, 0] < back * size:
                walkers[i, 0], walkers[i, 2] = 2 * back * size - walkers[i, 0] + 1e-9, -walkers[i, 2]
            if not 0 <= walkers[i, 1] <= rows * size:
                walkers[i, 1], walkers[i, 3] = rows * size - abs(rows * size - abs(walkers[i, 1])), -walkers[i, 3]
    return samples


def sampled(law, r, n_p, size, rows, window, t_end, samples, seed, share=1):
    births, deaths = law(np.arange(20 * n_p) / n_p)
    every = math.ceil(t_end / samples * r * births[n_p] / (share * GROWTH_PER_STEP) * 1.0123)
    dt = t_end / (samples * every)
    chance = math.expm1(r * dt)
    return run(births * chance, deaths * chance, n_p, size, rows, dt, samples * every, window, every, seed)


def logistic(n):
    return n**0, n


def cooperative(n):
    return 1 + 8 * n, n * (1 + 8 * n)


def crowded(n):
    return n**0, np.interp(n, np.arange(6) / 5, [0, 0.62, 0.76, 0.86, 0.94, 1]) + 0.3 * np.maximum(n - 1, 0)


def mean_and_error(values):
    return f"{np.mean(values):.5f},{np.std(values, ddof=1) / math.sqrt(len(values)):.5f}"


def main():
    lines = ["growth,r,n_p,rows,t_end,edge_speed,edge_speed_stderr,bulk_speed,bulk_speed_stderr"]
    for law, r, n_p, rows, window, t_end, share in [
        (logistic, 0.5, 8, 0, 45, 30_000, 0.5),
        (logistic, 4, 20, 0, 15, 1500, 0.25),
        (cooperative, 0.2, 6, 0, 30, 6000, 1),
        (logistic, 0.5, 10, 6, 45, 40_000, 0.5),
        (logistic, 0.2, 150, 0, 50, 20_000, 1),
    ]:
        edge, _, occupancy = sampled(law, r, n_p, 1.0 if rows else 0.1, rows, window, t_end, 41 * 50, 1, share)[50:].T
        speeds = np.diff(edge[::50]) / (t_end / 41)
        bulk = speeds * occupancy[1:].reshape(40, 50).mean(axis=1) / n_p
        # The deepest front has not healed where the count is taken.
        both = f"{mean_and_error(speeds)},{mean_and_error(bulk) if n_p < 100 else ','}"
        lines.append(f"{law.__name__},{r},{n_p},{rows},{t_end},{both}")
        (Path(__file__).parent / "long_runs.csv").write_text("\n".join(lines) + "\n")
    # One half of a population is a front of its own. It has the mean of the whole one's two.
    ends = np.array([sampled(crowded, 0.2, 150, 0.1, 0, 220, 300, 1, seed)[-1] for seed in range(60)])
    row = f"{mean_and_error(ends[:, 1] * 0.1 / 150)},{mean_and_error(ends[:, 0])}"
    header = "bulk_position,bulk_position_stderr,edge_position,edge_position_stderr"
    (Path(__file__).parent / "table_positions.csv").write_text(f"{header}\n{row}\n")


if __name__ == "__main__":
    main()
