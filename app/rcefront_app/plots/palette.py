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
