"""How a table is to be read. What is left out is guessed, and every guess is reported."""

from dataclasses import dataclass

from ..common.fields import read_choice

OPTIONS = {
    "time_kind": {"auto": "Guess", "number": "A number", "date": "A date", "bp": "Years before present"},
    "kind": {"auto": "Guess", "position": "A position or radius", "area": "An occupied area"},
    "time_unit": {"years": "Years", "days": "Days"},
    "decimal": {"auto": "Guess", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "date_order": {"auto": "Guess", "dmy": "Day first", "mdy": "Month first"},
    "method": {"position": "Position on time", "time": "Time on distance"},
}


@dataclass(frozen=True)
class Choices:
    sheet: str = ""
    time: str = ""
    positions: tuple[str, ...] = ()
    # "none" turns grouping off.
    group: str = ""
    start: str = ""
    end: str = ""
    time_kind: str = "auto"
    kind: str = "auto"
    # Of the speed, where time is a date.
    time_unit: str = "years"
    decimal: str = "auto"
    date_order: str = "auto"
    method: str = "position"
    encoding: str = ""

    def __post_init__(self) -> None:
        for name, options in OPTIONS.items():
            object.__setattr__(self, name, read_choice(name.replace("_", "-"), getattr(self, name), options))
