"""Targets beside what was measured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    case: str
    target: str
    measured: str
    # None for a figure that has no target.
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"| {self.case} | {self.target} | {self.measured} | {verdict} |"


def at_least(case: str, value: float, target: float, unit: str, detail: str = "") -> Row:
    return Row(case, f"≥ {target:g}{unit}", _measured(value, unit, detail), value >= target)


def at_most(case: str, value: float, target: float, unit: str, detail: str = "") -> Row:
    return Row(case, f"≤ {target:g}{unit}", _measured(value, unit, detail), value <= target)


def _measured(value: float, unit: str, detail: str) -> str:
    return f"{float(f'{value:.3g}'):g}{unit}" + (f" ({detail})" if detail else "")
