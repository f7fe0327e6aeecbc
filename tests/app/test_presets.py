import pytest

from rcefront_app.content.presets import presets
from rcefront_app.live.comparison import Comparison
from rcefront_app.live.facts import facts_of
from rcefront_app.live.player import time_per_second


@pytest.mark.parametrize("preset", presets().values(), ids=presets())
def test_a_preset_shows_its_point_within_twenty_seconds(preset):
    run, time = Comparison(preset.parameters, 1e8), 0.0
    for _ in range(200):
        time += 0.1 * preset.view["pace"] * time_per_second(time, run.particles.scales.growth_time)
    run.advance(time)
    facts = facts_of(run.trace())
    assert preset.claims
    assert [claim.text for claim in preset.claims if not claim.holds(facts)] == [], facts
