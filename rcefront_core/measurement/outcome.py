"""What became of a population, in a sentence that says why."""

from ..common.estimate import Estimate
from ..common.numerals import short_text
from ..engines.base import StopReason
from ..model.parameters import Parameters
from ..theory.scales import front_scales
from ..theory.starts import start_height

# A speed below this share of the front's own scale counts as standing still.
_STILL = 0.005


def direction(p: Parameters, model: str, speed: Estimate) -> str:
    """Whether the front "advances", "stands still" or "retreats"."""
    if abs(speed.value) <= max(2 * (speed.stderr or 0), _STILL * front_scales(p, model).least_speed):
        return "stands still"
    return "advances" if speed.value > 0 else "retreats"


def outcome_text(p: Parameters, model: str, reason: StopReason | None, speed: Estimate | None) -> str:
    """Empty for a front that simply advances."""
    threshold = p.growth_law.threshold if p.r else 0.0
    below = f"below the density {short_text(threshold)} deaths outrun births"
    if reason == StopReason.EXTINCT and threshold:
        if start_height(p) <= threshold:
            return f"The population died out: {below}, and it started there."
        return f"The population died out: {below}, and its edges lost more than so small a patch could make up."
    if reason not in (None, StopReason.FINISHED):
        return reason.message
    if p.r and p.growth_law.has_second_stable_density:
        return (
            "This law has a further stable density below 1, so there may be several fronts. The bulk speed is then "
            "the growth of the whole population, and no front's own."
        )
    if not (threshold and speed and speed.settled):
        return ""
    if direction(p, model, speed) == "stands still":
        return f"The front stands still: {below}, and what its thin edge loses just balances what its top gains."
    if speed.value < 0:
        return f"The front retreats: {below}, and its thin edge loses more than its top gains."
    return ""
