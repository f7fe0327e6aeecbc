"""A sweep's results as they come in."""

from collections import Counter
from dataclasses import dataclass, field

from .. import __version__
from ..common.estimate import Estimate
from ..engines.base import StopReason
from ..measurement.realization import Realization, mean_of
from .plan import Index, Plan

_REMARKS: dict[StopReason | None, str] = {StopReason.FINISHED: "too short", StopReason.PULSE: "a pulse, not a front"}


@dataclass
class Sweep:
    """A plan, and those of its runs that are done."""

    plan: Plan
    done: dict[Index, Realization] = field(default_factory=dict)
    package_version: str = __version__

    @property
    def is_complete(self) -> bool:
        return len(self.done) == self.plan.size

    @property
    def is_current(self) -> bool:
        """Whether runs of this version may be added to it."""
        return self.package_version == __version__

    def pending(self) -> list[Index]:
        """In the order in which they are to run."""
        return [index for index in self.plan.indices() if index not in self.done]

    def realizations(self, point: Index) -> list[Realization]:
        """Those at a point that are done."""
        return [self.done[index] for k in range(self.plan.realizations) if (index := (*point, k)) in self.done]

    def mean(self, point: Index, quantity: str) -> Estimate | None:
        """Over the realizations at a point."""
        return mean_of(self.realizations(point), quantity)

    def remark(self, point: Index) -> str:
        """What kept runs at this point from giving a speed."""
        realizations = self.realizations(point)
        reasons = Counter(
            _REMARKS.get(each.stop_reason, each.stop_reason) for each in realizations if not each.bulk_speed
        )
        return ", ".join(f"{count} of {len(realizations)} {reason}" for reason, count in reasons.items())
