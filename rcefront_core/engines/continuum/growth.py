"""The growth law of both equations: F = r n (1 − n) Θ(n − ε)."""

from ..compiling import inlined


@inlined
def grown(density: float, gain: float, cutoff: float) -> float:
    """The exact solution of n′ = F after a time t, where gain = e^(rt) − 1."""
    logistic = density * (1 + gain) / (1 + gain * density)
    return logistic if density > cutoff else density
