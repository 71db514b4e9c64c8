"""The climb through the levels that both methods share, which keeps the best proof of each side."""

import math
from abc import abstractmethod
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from collective.engine.ascent import Ascent
from collective.support.limits import TooLargeError
from collective.support.work import Meter

AnyProof = TypeVar("AnyProof")
Lower = TypeVar("Lower")
Upper = TypeVar("Upper")
STALLED = "further levels do not move the bounds"
_DOWNWARDS = Context(prec=15, rounding=ROUND_FLOOR)


class Side(NamedTuple, Generic[AnyProof]):
    """A lower bound; for the upper side, one of minus the quantity."""

    least: Fraction
    proof: AnyProof


def shortened(least: Fraction) -> Fraction:
    """Rounded down to fifteen digits."""
    return Fraction(_DOWNWARDS.divide(least.numerator, least.denominator))


def _better(old: Side[AnyProof] | None, new: Side[AnyProof] | None) -> Side[AnyProof] | None:
    if new is None or (old is not None and old.least >= shortened(new.least)):
        return old
    return Side(shortened(new.least), new.proof)


class Stair(NamedTuple):
    """The best bounds up to a level."""

    level: int
    size: int  # the words or the states of that level
    lower: Fraction | None
    upper: Fraction | None

    @property
    def width(self) -> float:
        return (
            math.inf if self.lower is None or self.upper is None else float(self.upper - self.lower)
        )


class Narrowing(Ascent, Generic[Lower, Upper]):
    """Up to the last level, or without one while the effort lasts."""

    def __init__(self, first: int, stride: int, last: int | None) -> None:
        self.first = first if last is None else min(first, last)
        self.stride, self._last = stride, last
        self.lower: Side[Lower] | None = None
        self.upper: Side[Upper] | None = None
        self.stairs: list[Stair] = []

    @abstractmethod
    def solve(self, level: int, meter: Meter) -> int:
        """Offer the proofs of this level, and give its size."""

    @abstractmethod
    def obstacle_before(self, level: int, meter: Meter) -> str | None: ...

    def offer(self, lower: Side[Lower] | None, upper: Side[Upper] | None) -> None:
        self.lower, self.upper = _better(self.lower, lower), _better(self.upper, upper)

    @property
    def has_result(self) -> bool:
        """A level that was asked for is given, or refused."""
        return bool(self.stairs) and self._last is None

    @property
    def stalled_levels(self) -> int:
        """How many of the last have moved neither side, beyond the rounding of a solver."""
        ends = [[float(x) if x is not None else 1e300 for x in stair[2:]] for stair in self.stairs]
        return sum(np.allclose(earlier, ends[-1], rtol=1e-12, atol=0) for earlier in ends) - 1

    def step(self, meter: Meter) -> str | None:
        level = self.stairs[-1].level + self.stride if self.stairs else self.first
        if self._last is not None:
            level = min(level, self._last)
        elif self.stairs and (obstacle := self.obstacle_before(level, meter)):
            return obstacle
        try:
            size = self.solve(level, meter)
        except OverflowError:
            raise TooLargeError(f"the numbers of level {level} pass the range of floats") from None
        lower, upper = self.lower and self.lower.least, self.upper and -self.upper.least
        self.stairs.append(stair := Stair(level, size, lower, upper))
        if level == self._last:
            return f"level={level} was asked for"
        is_tight = self._last is None and stair.width < 1e-12 * abs(float(upper or 1))
        return "it is good enough" if is_tight or stair.width < 0 else None
