"""A measured value with its error."""

from dataclasses import dataclass

from .numerals import text_with_error


@dataclass(frozen=True)
class Estimate:
    """A measured value. `stderr` is None if it has no error. For a run, `value ± 1.96·stderr` is the 95% interval."""

    value: float
    stderr: float | None = None
    # False if the run was too short to judge.
    settled: bool = True
    # The part of `stderr` that more realizations would not shrink.
    systematic: float = 0.0

    def to_dict(self) -> dict[str, float | None]:
        return {"value": self.value, "stderr": self.stderr}

    def __str__(self) -> str:
        return text_with_error(self.value, self.stderr) + ("" if self.settled else " (not settled)")
