"""Individual walkers at the tip, as tracks in space and time."""

from rcefront_core.common.numerals import short_text
from rcefront_core.engines.particles.tip import Tracks
from rcefront_core.experiments.side_by_side.trace import Trace

from . import palette
from .drawing import Axis, Drawing, points, segments
from .live import clock


def tip_drawing(trace: Trace, tracks: Tracks, window: float) -> Drawing:
    p, start = trace.parameters, max(0.0, trace.time - window)
    travel = min(trace.scales.speed, p.u) * window
    # Anchored to an average, since the last walker jumps back whenever it dies.
    anchor = float(tracks.paths[-200:, 2].mean()) if tracks.paths.size else 0.0
    ahead = 0.3 * travel + 2 * trace.scales.decay_length
    x = (anchor - 1.15 * travel, max(anchor + ahead, float(tracks.walkers[:, 0].max(initial=anchor))))
    paths, births, deaths, walkers = (rows.T for rows in (tracks.paths, tracks.births, tracks.deaths, tracks.walkers))
    marks = [
        segments(paths[0], paths[1], paths[2], paths[3], palette.PARTICLES, "Tracks", width=1.2, alpha=0.65),
        points(births[0], births[1], palette.BORN, "Born", width=6, marker="triangle"),
        points(deaths[0], deaths[1], palette.DIED, "Died", width=7, marker="x"),
        points(walkers[0], walkers[1], palette.PARTICLES, "Walkers now", width=7),
    ]
    summary = (
        f"Tracks of the {len(tracks.walkers)} foremost walkers, with {len(tracks.births)} births and "
        f"{len(tracks.deaths)} deaths since time {short_text(start, 3)}."
    )
    y = Axis("Time t", (start, start + 1.05 * window))
    averaged = trace.profiles["particles"].averaged
    crowded = averaged and tracks.walkers[:, 0].max(initial=0) < averaged[1]
    remark = "This tip is too crowded to follow its walkers one by one." if crowded else ""
    return Drawing(
        "The foremost walkers", Axis("Position x at the tip", x), y, marks, summary, clock(trace), remark, "y"
    )
