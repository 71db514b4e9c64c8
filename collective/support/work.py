"""Counting work, so that `effort` bounds the time and no answer depends on the clock.

A step takes about a nanosecond. Work that a cache may save is counted all the same, by its caller.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from collective.support.limits import WORK, TooLargeError

_OVERRUN = 1.25  # a stage that was expected to fit may go on to this multiple of the allowance
_GRACE = 2 * 10**9  # so that the least effort still gives a first answer


class EffortSpentError(Exception):
    """It is no ValueError, so that no code takes it for a fault of the input and goes on."""


@dataclass
class Meter:
    allowed: float  # no stage starts that is expected to pass this
    ceiling: float  # work that passes this is stopped
    spent: float = 0

    @property
    def left(self) -> float:
        return self.allowed - self.spent


_meters: ContextVar[tuple[Meter, ...]] = ContextVar("meters", default=())


@contextmanager
def _running(meter: Meter) -> Iterator[Meter]:
    token = _meters.set((*_meters.get(), meter))
    try:
        yield meter
    finally:
        _meters.reset(token)


@contextmanager
def counting(effort: float) -> Iterator[Meter]:
    """All that this thread spends meanwhile. Work that is stopped, and not caught, is refused."""
    try:
        with _running(Meter(effort * WORK, _OVERRUN * effort * WORK + _GRACE)) as meter:
            yield meter
    except EffortSpentError:
        raise TooLargeError(
            f"the first approximation is too large: it takes more work than effort={effort:g} "
            "allows, and the limit is raised by a higher effort"
        ) from None


@contextmanager
def share_of_effort(share: float) -> Iterator[None]:
    """Stop a part of the work once it has taken this share of what may still be spent."""
    if not (meters := _meters.get()):
        yield
        return
    most = share * (meters[-1].ceiling - meters[-1].spent)
    with _running(Meter(most, most)):
        yield


def spend(steps: float) -> None:
    """Call it before the work. What is refused is not done, and so does not count."""
    meters = _meters.get()
    for meter in meters:
        if meter.spent + steps > meter.ceiling:
            raise EffortSpentError(
                "the next stage has passed the limit of the work, which effort= raises"
            )
    record(steps)


def record(steps: float) -> None:
    """For work that is done already, and so is not stopped."""
    for meter in _meters.get():
        meter.spent += steps


def spent_so_far() -> float:
    return meters[-1].spent if (meters := _meters.get()) else 0
