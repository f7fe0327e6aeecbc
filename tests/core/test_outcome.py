"""The reason that is given for a population's death."""

import pytest

from rcefront_core import Parameters, simulate
from rcefront_core.engines.base import StopReason
from rcefront_core.measurement.outcome import outcome_text

SMALL, RETREAT, CHANCE, NEITHER = "so small a patch", "would only have lasted longer", "chance", "than its middle"


@pytest.mark.parametrize("model", ["particles", "rce", "fkpp"])
def test_a_wide_patch_that_retreats_is_not_called_small(model):
    result = simulate(Parameters(growth="allee", allee_threshold=0.6, r=1, np=1e4, start_width=60, t_end=600), model)
    assert result.stop_reason == "extinct" and RETREAT in result.outcome and "small" not in result.outcome


@pytest.mark.parametrize(
    ("settings", "model", "reason"),
    [
        ({"allee_threshold": 0.2}, "particles", SMALL),
        ({"allee_threshold": 0.2, "np": 3}, "particles", CHANCE),
        ({"allee_threshold": 0.5}, "fkpp", NEITHER),
        # Just below one half the equations advance, while the walkers already retreat.
        ({"allee_threshold": 0.49, "walk": "exponential"}, "rce", SMALL),
        ({"allee_threshold": 0.49, "walk": "exponential"}, "particles", RETREAT),
        ({"allee_threshold": 0.49}, "particles", NEITHER),
        ({"allee_threshold": 0.6, "walk": "levy", "alpha": 2}, "particles", NEITHER),
    ],
)
def test_a_patch_s_size_is_blamed_only_where_a_wider_one_invades(settings, model, reason):
    p = Parameters(**{"growth": "allee", "r": 2, "np": 1e4, "start_width": 1, **settings})
    assert reason in outcome_text(p, model, StopReason.EXTINCT, None)
