"""The language of `check:` lines."""

import pytest

from rcefront_app.content.directives import ContentError, read_directives
from rcefront_core import Estimate

FACTS = {"edge_speed": Estimate(0.8, 0.1), "bulk_speed": Estimate(0.6), "u": 1.0, "np": 20.0, "occupancy": None}


def holds(text):
    (claim,) = read_directives(f"check: {text}").claims
    return claim.holds(FACTS)


@pytest.mark.parametrize(
    ("side", "value"),
    [
        ("edge_speed", 0.8),
        ("0,5 * np", 10),
        ("2*10^3 * u", 2000),
        ("10**-2", 0.01),
        ("−0.5*u", -0.5),
        ("edge_speed - bulk_speed", 0.2),
        ("1 - bulk_speed / edge_speed", 0.25),
        ("np * (u − bulk_speed)", 8),
        ("u - 2 * np", -39),
        ("np / 4 / 5", 1),
        ("-edge_speed + 1e-1", -0.7),
    ],
)
def test_a_side_has_its_value(side, value):
    assert holds(f"{side} ~ {value} within 0.001%") and not holds(f"{side} ~ {1.01 * value:.6f} within 0.5%")
    assert holds(f"{side} < {value + 0.01:.6f}") and not holds(f"{value + 0.01:.6f} < {side}")


@pytest.mark.parametrize("side", ["np - occupancy", "u / (u - 1)"])
def test_nothing_holds_of_a_missing_quantity_or_of_a_division_by_zero(side):
    assert not any(holds(text) for text in (f"{side} < 1", f"{side} > 1", f"1 ~ {side} within 100%"))


@pytest.mark.parametrize(
    "text",
    [
        *(f"{side} < 1" for side in ("u ** 2", "abs(u)", "u.real", "'u'", "True", "u +", "(u", "speed / u", "1 if u")),
        "u ~ 1 within u%",
        "(" * 150 + "u" + ")" * 150 + " < 1",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ContentError, match="check"):
        holds(text)
