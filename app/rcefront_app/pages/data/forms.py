"""The Your data page's controls."""

from collections.abc import Mapping
from typing import Any

from rcefront_core.field_data.choices import OPTIONS, Choices
from rcefront_core.field_data.comparison import SYMBOLS, UNKNOWNS
from rcefront_core.field_data.preview import Preview

from ...content.examples import EXAMPLES, organisms
from ...widgets.form import Control, control, options_of

_MORE = "Shape, units and formats"
_MOST_CHECKS = 100
_LABELS = {
    "layout": "Layout",
    "kind": "Values are",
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
_COLUMNS = {"replicate": "Replicate", "lat": "Latitude", "lon": "Longitude", "x": "x", "y": "y", "count": "Count"}
_NUMBERS = {"origin": "Origin", "threshold": "Threshold", "dx": "Distance step", "dt": "Time step"}
# The choices by the names of their controls. In links, `front` is the front that is compared with the models.
_CHOICE_OF = {"front_rule": "front", "group": "groups"}
CONTROL_OF = {"front": "front_rule", "position": "positions"}
READING = (
    "sheet",
    "time",
    "positions",
    "group",
    "start",
    "end",
    *_COLUMNS,
    *_NUMBERS,
    *(CONTROL_OF.get(name, name) for name in OPTIONS),
)
# The shapes for which a control is of no use.
_IDLE = {
    "positions": {"places", "times-across"},
    "time": {"times-across"},
    "front_rule": {"positions", "patches", "density", "times-across"},
    "origin": {"positions", "patches", "density", "times-across"},
    "threshold": {"positions", "places", "density", "times-across"},
}
COMPARING = ("front", "organism", *SYMBOLS, "unknown")


def source_controls() -> list[Control]:
    examples = [["", "Your own table"], *([key, example.title] for key, example in EXAMPLES.items())]
    return [
        control("select", "example", "Table", options=examples, stacked=True),
        control(
            "file",
            "upload",
            "Upload CSV, TSV or xlsx",
            accept=".csv,.tsv,.txt,.dat,.xlsx,.zip",
            help="This browser keeps it. The server stores nothing.",
        ),
        control("paste", "paste", "Or paste it", placeholder="year   distance (km)\n1990   12\n1995   31"),
        control("select", "sheet", "Sheet", options=[]),
        control("select", "time", "Time", options=[]),
        control("checks", "positions", "Positions", options=[]),
        control("select", "front_rule", "Front", options=options_of(OPTIONS["front"]), stacked=True),
        control("text", "origin", "Origin", placeholder="the earliest record"),
        control("text", "threshold", "Fewest individuals in a front's patch", placeholder="1"),
        control("checks", "group", "Group by", options=[]),
        control("select", "replicate", "Replicate", options=[]),
        control("text", "start", "From", placeholder="first time", half=True),
        control("text", "end", "To", placeholder="last time", half=True),
        control("select", "method", "Fit", options=options_of(OPTIONS["method"])),
        *(
            control("select", name, label, options=options_of(OPTIONS[name]), group=_MORE)
            for name, label in _LABELS.items()
        ),
        *(control("text", name, _NUMBERS[name], half=True, group=_MORE) for name in ("dx", "dt")),
        *(control("select", name, label, options=[], group=_MORE) for name, label in [*_COLUMNS.items()][1:]),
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
    """Return the choices for reading a table that the form's values stand for.

    A list of columns has one name to a line, since names hold no line breaks.
    """
    given: dict[str, Any] = {_CHOICE_OF.get(name, name): form[name] for name in READING if form.get(name)}
    lists = {name: tuple(filter(None, given.get(name, "").split("\n"))) for name in ("positions", "groups")}
    return Choices(**{**given, **lists})


def source_states(seen: Preview) -> dict[str, dict[str, Any]]:
    choices, columns = seen.choices, [[name, name] for name in seen.names[:100]]
    states: dict[str, dict[str, Any]] = {
        name: {
            "value": getattr(choices, _CHOICE_OF.get(name, name)),
            "disabled": not seen.names,
            "hidden": (seen.shape or "positions") in _IDLE.get(name, ()),
        }
        for name in READING
    }
    states["sheet"] |= {"options": [[name, name] for name in seen.sheets], "hidden": len(seen.sheets) < 2}
    for name in ("time", *_COLUMNS):
        states[name]["options"] = [["", "Guess"], *[["none", "Nothing"]] * (name == "replicate"), *columns]
    free = [each for each in columns[:_MOST_CHECKS] if each[0] != choices.time]
    for name, chosen in (("positions", choices.positions), ("group", choices.groups)):
        beyond = [[each, each] for each in chosen if each in seen.names[_MOST_CHECKS:]]
        states[name] |= {"options": free + beyond, "value": "\n".join(chosen)}
    states["positions"]["hidden"] |= choices.layout == "positions-across"
    labels = [each for each in states["group"]["options"] if each[0] not in choices.positions]
    states["group"]["options"] = [each for each in labels if each[0] in seen.labels or each[0] in choices.groups]
    states["group"]["hidden"] = not states["group"]["options"]
    return states
