"""A fitted front, and how its table was read."""

from dataclasses import dataclass, field
from typing import Any

from ..common.arrays import Floats
from ..common.display import Rows, Tabular, notebook_plots
from ..common.errors import quoted
from ..common.estimate import Estimate
from ..common.numerals import short_text
from .choices import OPTIONS
from .regression import Line
from .shapes.base import Profiles, RecordMap

_MOST_NAMED_UNUSED = 6


@dataclass(frozen=True)
class Reading:
    """A table's shape, and the role of each column."""

    shape: str
    description: str
    roles: dict[str, str]
    time_label: str
    position_label: str

    def __str__(self) -> str:
        used = "; ".join(f"{quoted(name, 80)}: {role}" for name, role in self.roles.items() if role != "not used")
        unused = [quoted(name) for name, role in self.roles.items() if role == "not used"]
        more = f" and {len(unused) - _MOST_NAMED_UNUSED} more" * (len(unused) > _MOST_NAMED_UNUSED)
        rest = f" Not used: {', '.join(unused[:_MOST_NAMED_UNUSED])}{more}." * bool(unused)
        return f"Read as {self.description}. {used}.{rest}"

    def to_dict(self) -> dict[str, Any]:
        return {"shape": self.shape, "columns": self.roles, "text": str(self)}


@dataclass(frozen=True, repr=False)
class FrontFit(Tabular):
    """One front's points and fitted speed, with the warnings and the rows that were left out."""

    name: str
    # Of the speed; empty if the table does not say.
    unit: str
    time: Floats
    position: Floats
    # The line asked for, and both regressions; the second may not exist.
    line: Line
    position_on_time: Line
    time_on_distance: Line | None
    warnings: list[str]
    # The lines of the file that were left out, by reason.
    left_out: dict[str, list[int]]
    reading: Reading | None = None
    # Each replicate's own speed, if there are several.
    replicates: dict[str, Estimate] = field(default_factory=dict)
    # For places and dates: the speed by each way of finding the front.
    by_front: dict[str, Estimate | None] = field(default_factory=dict)
    picture: RecordMap | Profiles | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def speed(self) -> Estimate:
        return self.line.speed

    @property
    def points(self) -> int:
        return self.time.size

    @property
    def residuals(self) -> Floats:
        return self.position - self.line.at(self.time)

    def left_out_text(self) -> str:
        parts = [
            f"{len(lines)} {reason} (line{'s' * (len(lines) > 1)} "
            f"{', '.join(map(str, lines[:6]))}{', …' * (len(lines) > 6)})"
            for reason, lines in self.left_out.items()
        ]
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "speed": self.speed.to_dict(),
            "points": self.points,
            "name": self.name,
            "unit": self.unit or None,
            "interval": list(self.line.interval),
            "position_on_time": self.position_on_time.speed.to_dict(),
            "time_on_distance": self.time_on_distance and self.time_on_distance.speed.to_dict(),
            "left_out": {reason: len(lines) for reason, lines in self.left_out.items()},
            "warnings": self.warnings,
            "replicates": {name: speed.to_dict() for name, speed in self.replicates.items()},
            "by_front": {rule: speed and speed.to_dict() for rule, speed in self.by_front.items()},
            "by_direction": {
                str(bearing): {"value": value, "stderr": error}
                for bearing, (value, error) in (
                    self.picture.directions if isinstance(self.picture, RecordMap) else {}
                ).items()
            },
        }

    def details(self) -> list[tuple[str, str]]:
        """Returns the rows that are shown under the speed, as labels and texts."""
        reverse, own = (
            self.time_on_distance,
            "; ".join(f"{name}: {short_text(v.value)}" for name, v in self.replicates.items()),
        )
        return [
            ("95% interval", " to ".join(map(short_text, self.line.interval))),
            ("Position on time", str(self.position_on_time.speed)),
            ("Time on distance", str(reverse.speed) if reverse else "–"),
            *((OPTIONS["front"][rule], str(speed or "–")) for rule, speed in self.by_front.items()),
            *([(f"{len(self.replicates)} replicates", f"{own}. The error is from their scatter.")] if own else []),
            ("Points", str(self.points)),
            ("Left out", self.left_out_text() or "none"),
        ]

    def _table(self) -> tuple[str, Rows]:
        remarks = [("Reading", str(self.reading)), *(("Note", note) for note in self.notes)] if self.reading else []
        warnings = [("Warning", warning) for warning in self.warnings]
        return f"{self.name}: {self.speed} {self.unit}".rstrip(), [*self.details(), *remarks, *warnings]

    def plot(self) -> Any:
        """Draws this front as the Your data page does, as a HoloViews layout."""
        return notebook_plots().of_front(self)
