"""One colour per model. After Okabe and Ito's colour-blind-safe set, adjusted to read on light and dark."""

PARTICLES = "#1f83d6"
RCE = "#dd6410"
FKPP = "#0c9f76"
CUTOFF = "#c95f9f"
LEVY = "#b38a00"
NEUTRAL = "#808893"
BORN = "#e0a400"
DIED = "#d1344b"
MODEL_COLOURS = {"particles": PARTICLES, "rce": RCE, "fkpp": FKPP}
# For curves that differ by a parameter and not by model.
SERIES = (PARTICLES, CUTOFF, LEVY, "#8a6fe0", "#1aa3b5", "#a9714b", "#6f9a1f", NEUTRAL)
PINS = SERIES[1:5]
_EARLY_TO_LATE = ("#7b52c9", "#4f6fd8", "#1f8fcb", "#12a5a0", "#3fae62", "#8fae26", "#cfa010", "#e57c1a")


def in_time(count: int) -> list[str]:
    """Returns a colour for each of so many times, from early to late."""
    return [_EARLY_TO_LATE[round(i * (len(_EARLY_TO_LATE) - 1) / max(1, count - 1))] for i in range(count)]


# On a map. Each reads on light and on dark.
WALL, HOSTILE, TARGET, NEGATIVE = "#66707e", "#b08850", "#d62fb4", DIED
LINEAGES = ("#1f83d6", "#e69f00", "#0c9f76", "#d1344b", "#7fd0f5", "#8a4fd0", "#e8d83a", "#f29ac6")
