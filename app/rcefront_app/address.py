"""The page's address: everything needed to show the same thing again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import urlencode

from rcefront_core import ParameterError, Parameters, RcefrontError
from rcefront_core.errors import quoted
from rcefront_core.experiments.fits import LAWS
from rcefront_core.experiments.paper import FIGURES
from rcefront_core.experiments.plan import REALIZATIONS
from rcefront_core.fields import Choice, Field, Flag, Quantity, Range, Words
from rcefront_core.numerals import exact_text
from rcefront_core.parameters import FIELDS, MODELS, field_named
from rcefront_core.run import QUANTITIES

PAGES = {
    "explore": "Explore",
    "theory": "Theory",
    "sweep": "Sweep",
    "paper": "Paper",
    "lessons": "Lessons",
    "data": "Your data",
}
MOST_PINS = 4
VIEW_KEYS = ("view", "scale", "pace")
# With the parameters, what a page that has its own run sets aside.
_RUN_KEYS = (*VIEW_KEYS, "at")
_VARIABLE = {field.public_name: f"{field.label} {field.symbol}".strip() for field in FIELDS.values()}


class _Pins(Words):
    __slots__ = ()

    def read(self, given: object) -> str:
        read_pins(text := super().read(given))
        return text


class _Aside(Words):
    __slots__ = ()

    def read(self, given: object) -> str:
        if text := super().read(given):
            _read_aside(text)
        return text


OPTIONS: dict[str, Field] = {
    option.key: option
    for option in (
        Choice(PAGES, key="page", label="Page"),
        Choice({"whole": "Whole domain", "follow": "Follow the front", "walkers": "Walkers"}, key="view", label="View"),
        Choice({"linear": "Linear", "log": "Log"}, key="scale", label="Density scale"),
        Quantity(1.0, Range(0.01, 100), slider=(0.1, 10), key="pace", label="Pace"),
        Quantity(None, Range(0, 1e15, words=(("playing", None),)), key="at", label="Paused time"),
        Choice({"auto": "Auto", "light": "Light", "dark": "Dark"}, key="theme", label="Theme"),
        Flag(False, key="projector", label="Projector mode"),
        Flag(False, key="embed", label="Embed mode"),
        _Pins("", key="pins", label="Pins"),
        Choice({"same": "Same seed", "new": "New seeds"}, key="seeds", label="Seed after a change"),
        _Aside("", key="aside", label="The other pages' settings"),
        Words("", key="lesson", label="Lesson"),
        Quantity(1, Range(1, 1000, integer=True), key="step", label="Step"),
        Quantity(0, Range(0, 1000, integer=True), key="choice", label="Prediction"),
        Words("", key="data", label="Your data's settings"),
        Flag(False, key="started", label="Sweep started"),
        Quantity(1, Range(1, len(FIGURES), integer=True), key="figure", label="Figure"),
        Choice(MODELS, key="model", label="Model"),
        Choice(_VARIABLE, key="vary", label="Vary"),
        Words("0.1, 0.2, 0.5, 1, 2, 4", key="values", label="Values", doc="A list, or from:to:count[:log]."),
        Choice({"none": "Nothing", **_VARIABLE}, key="curves", label="A curve for each"),
        Words("", key="curve_values", label="Its values"),
        Quantity(2, REALIZATIONS, key="realizations", label="Realizations"),
        Choice(
            {key: QUANTITIES[key] for key in ("bulk_speed", "edge_speed", "occupancy")}, key="quantity", label="Show"
        ),
        Choice({"none": "None", **LAWS}, key="fit", label="Fit"),
    )
}
# Written even at their defaults, so that the address of a run never looks like a bare one.
_ALWAYS = ("r", "n_p", "seed")
_MOST_KEYS = 60


@dataclass
class Address:
    parameters: Parameters
    options: dict[str, Any] = field(default_factory=lambda: {key: o.default for key, o in OPTIONS.items()})
    # Whether the link that opened the tab named any parameter.
    names_run: bool = False

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, str]], bare: Parameters) -> tuple[Self, list[str]]:
        """The address, and what was wrong with it. Good keys apply whatever the bad ones hold.

        An address that names no parameter stands for `bare`.
        """
        address, faults, settings = cls(bare), [], {}
        for number, (key, text) in enumerate(pairs):
            written, key = key, key.strip().lower()
            if number == _MOST_KEYS:
                faults.append(f"Only the first {_MOST_KEYS} keys were read.")
                break
            try:
                if key in OPTIONS:
                    address.options[key] = OPTIONS[key].read(text)
                elif not key.startswith(("bokeh-", "utm_", "fbclid")):
                    parameter = _parameter_named(written)
                    settings[str(parameter.name)] = parameter.read(text)
            except RcefrontError as fault:
                faults.append(str(fault))
        if settings:
            address.names_run = True
            try:
                address.parameters = Parameters(**settings)
            except ParameterError as fault:
                faults.append(str(fault))
                address.parameters = Parameters(**{**settings, "cutoff": 0})
        return address, faults

    def set_aside(self) -> None:
        """The page is about to show a run of its own. The shared settings stay in the address, to outlast a reload."""
        if not self.options["aside"]:
            options = {
                key: OPTIONS[key].text(v) for key in _RUN_KEYS if (v := self.options[key]) != OPTIONS[key].default
            }
            self.options["aside"] = _joined(
                {"page": self.options["page"], **parameter_texts(self.parameters), **options}
            )

    def take_back(self) -> bool:
        """Restores the shared settings if another page than the present one set them aside, and says whether."""
        if not self.options["aside"]:
            return False
        parameters, options = _read_aside(self.options["aside"])
        if options.pop("page") == self.options["page"]:
            return False
        self.parameters = parameters
        self.options.update(options, aside="")
        return True

    def query(self) -> str:
        options = {key: OPTIONS[key].text(v) for key, v in self.options.items() if v != OPTIONS[key].default}
        page = {"page": options.pop("page")} if "page" in options else {}
        return urlencode({**page, **parameter_texts(self.parameters, _ALWAYS), **options}, safe=",:;")


def parameter_texts(parameters: Parameters, always: Iterable[str] = ()) -> Mapping[str, str]:
    """Link keys and values of the settings that differ from their defaults."""
    names = {*parameters.changed(), *always}
    return {f.public_name: f.text(getattr(parameters, name)) for name, f in FIELDS.items() if name in names}


def _parameter_named(key: str) -> Field:
    try:
        return field_named(key)
    except ParameterError:
        if key.strip() == "R":
            raise
        raise ParameterError(f"The key {quoted(key)} is unknown.") from None


def _joined(settings: Mapping[str, str]) -> str:
    return ",".join(f"{key}:{text}" for key, text in settings.items())


def _split(text: str) -> dict[str, str]:
    return dict(pair.partition(":")[::2] for pair in text.split(","))


def _read_aside(text: str) -> tuple[Parameters, dict[str, Any]]:
    settings = _split(text)
    options = {key: OPTIONS[key].read(settings.pop(key, OPTIONS[key].default)) for key in ("page", *_RUN_KEYS)}
    return Parameters(**settings), options


def pins_text(pins: Sequence[tuple[Parameters, float]]) -> str:
    return ";".join(_joined({**parameter_texts(parameters), "at": exact_text(time)}) for parameters, time in pins)


def read_pins(text: str) -> list[tuple[Parameters, float]]:
    pins: list[tuple[Parameters, float]] = []
    for item in filter(None, text.split(";")):
        settings = _split(item)
        time = OPTIONS["at"].read(settings.pop("at", None))
        if time is None or len(pins) == MOST_PINS:
            raise ParameterError(
                f"pins = {quoted(text)} is not allowed: use up to four, each such as r:0.5,np:20,at:100."
            )
        pins.append((Parameters(**settings), time))
    return pins
