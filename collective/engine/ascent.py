"""Ever better approximations, as `converged_spectrum` and `large_n` both climb through them."""

import math
from abc import ABC, abstractmethod

from collective.support.doubts import Doubt
from collective.support.limits import WORK, TooLargeError
from collective.support.progress import progress
from collective.support.work import EffortSpentError, Meter

AT_ROUNDING = "floats hold no more digits"


def out_of_effort(meter: Meter) -> str:
    return f"effort={meter.allowed / WORK:g} allows no further stage"


class StageError(ArithmeticError):
    """The next stage has no solution, although the earlier ones stand."""


def _obstacle_of(refusal: Exception, meter: Meter) -> str:
    if isinstance(refusal, EffortSpentError):
        return out_of_effort(meter)
    if isinstance(refusal, TooLargeError):
        return f"at the next stage, {refusal}"
    return str(refusal)


class Ascent(ABC):
    obstacle: str | None = None  # why it has ended

    @property
    @abstractmethod
    def has_result(self) -> bool: ...

    @abstractmethod
    def step(self, meter: Meter) -> str | None:
        """Solve one more stage, or say why not."""

    def run(self, meter: Meter) -> None:
        shown = 0
        with progress(100, "work, in % of the effort") as advance:
            while self.obstacle is None:
                try:
                    self.obstacle = self.step(meter)
                except (StageError, TooLargeError, EffortSpentError) as refusal:
                    if not self.has_result:
                        raise
                    self.obstacle = _obstacle_of(refusal, meter)
                whole = meter.allowed if meter.allowed < math.inf else WORK + meter.spent
                before, shown = shown, min(100, int(100 * meter.spent / whole))
                advance(shown - before)

    def shortfall(self, aim: str, place: str, error: float, reason: str = "") -> Doubt:
        known = f"the error is {error:.1e}" if error < math.inf else "the energies show no limit"
        return Doubt(f"{aim} was not reached: at {place} {reason or known}, and {self.obstacle}")
