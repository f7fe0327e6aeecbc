"""How a live run is looked at. Links, presets and lessons set these alike."""

from typing import Any

from rcefront_core.common.fields import Choice, Field, Quantity, Range, by_key

VIEW_FIELDS: dict[str, Field[Any]] = by_key(
    Choice({"whole": "Whole domain", "follow": "Follow the front", "walkers": "Walkers"}, key="view", label="View"),
    Choice({"linear": "Linear", "log": "Log"}, key="scale", label="Density scale"),
    Quantity(1.0, Range(0.01, 100), slider=(0.1, 10), key="pace", label="Pace"),
)
