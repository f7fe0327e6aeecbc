"""The Your data page's controls."""

from collections.abc import Mapping
from typing import Any

from rcefront_core.field_data.choices import OPTIONS, Choices
from rcefront_core.field_data.comparison import SYMBOLS, UNKNOWNS
from rcefront_core.field_data.preview import Preview

from ...content.examples import EXAMPLES, organisms
from ...widgets.form import Control, control, options_of

_MORE = "Units and formats"
_LABELS = {
    "kind": "Position is",
    "time_kind": "Time is",
    "time_unit": "Dates count in",
    "decimal": "Decimal mark",
    "date_order": "Dates have",
}
_QUANTITIES = {
    "r": "Growth rate",
    "diffusivity": "Diffusivity",
    "u": "Own speed",
    "tau": "Relaxation time",
    "density": "Density",
}
READING = ("sheet", "time", "positions", "group", "start", "end", *OPTIONS)
COMPARING = ("front", "organism", *SYMBOLS, "unknown")


def source_controls() -> list[Control]:
    examples = [["", "Your own table"], *([key, example.title] for key, example in EXAMPLES.items())]
    return [
        control("select", "example", "Table", options=examples, stacked=True),
        control(
            "file",
            "upload",
            "Upload CSV, TSV or xlsx",
            accept=".csv,.tsv,.txt,.dat,.xlsx",
            help="It stays in this tab's memory, and is never stored.",
        ),
        control("paste", "paste", "Or paste it", placeholder="year   distance (km)\n1990   12\n1995   31"),
        control("select", "sheet", "Sheet", options=[]),
        control("select", "time", "Time", options=[]),
        control("checks", "positions", "Positions", options=[]),
        control("select", "group", "Group by", options=[]),
        control("text", "start", "From", placeholder="first time", half=True),
        control("text", "end", "To", placeholder="last time", half=True),
        control("select", "method", "Fit", options=options_of(OPTIONS["method"])),
        *(
            control("select", name, label, options=options_of(OPTIONS[name]), group=_MORE)
            for name, label in _LABELS.items()
        ),
    ]


def model_controls() -> list[Control]:
    unknowns = [["none", "Nothing"], *([name, f"{_QUANTITIES[name]} {SYMBOLS[name]}"] for name in UNKNOWNS)]
    hints = {
        "r": "per unit time",
        "diffusivity": "length² / time",
        "u": "length / time",
        "tau": "time",
        "density": "per unit length",
    }
    return [
        control("select", "front", "Front", options=[], stacked=True),
        control(
            "select",
            "organism",
            "Organism",
            options=[["", "Your own"], *([name, name] for name in organisms())],
            stacked=True,
        ),
        control("select", "unknown", "Solve for", options=unknowns, stacked=True),
        *(
            control("text", name, label, symbol=SYMBOLS[name], placeholder=hints[name])
            for name, label in _QUANTITIES.items()
        ),
    ]


def choices_of(form: Mapping[str, str]) -> Choices:
    """Several position columns are kept one to a line; names hold no line breaks."""
    given: dict[str, Any] = {name: form[name] for name in READING if form.get(name)}
    return Choices(**{**given, "positions": tuple(filter(None, form.get("positions", "").split("\n")))})


def source_states(seen: Preview) -> dict[str, dict[str, Any]]:
    choices, columns = seen.choices, [[name, name] for name in seen.names[:100]]
    states: dict[str, dict[str, Any]] = {
        name: {"value": getattr(choices, name), "disabled": not seen.names} for name in READING
    }
    states["sheet"] |= {"options": [[name, name] for name in seen.sheets], "hidden": len(seen.sheets) < 2}
    states["time"]["options"] = columns
    states["positions"] |= {
        "options": [each for each in columns if each[0] != choices.time],
        "value": "\n".join(choices.positions),
    }
    states["group"] |= {"options": [["none", "Nothing"], *columns], "value": choices.group or "none"}
    return states
