"""The climb of a finished run once more, until something other than its energies is good enough."""

from collections.abc import Callable

from collective.engine.ascent import AT_ROUNDING
from collective.hilbert.converged.climb import Climb
from collective.hilbert.converged.problem import SpectrumProblem
from collective.support.work import Meter
from collective.system.system import Frequencies

_IDLE_STAGES = 3


class FurtherClimb(Climb):
    """`error_of` is asked after each stage. It may say None, while the level is still too low."""

    def __init__(
        self,
        problem: SpectrumProblem,
        k: int,
        frequencies: Frequencies,
        tolerance: float,
        error_of: Callable[[Climb], float | None],
    ) -> None:
        # The error of a vector is the root of that of its energy.
        super().__init__(problem, k, tolerance**2, frequencies)
        self._goal, self._error_of = tolerance, error_of
        self._errors: list[float] = []

    @property
    def is_converged(self) -> bool:
        return bool(self._errors) and self._errors[-1] <= self._goal

    @property
    def _is_at_rounding(self) -> bool:
        """The energies may be there long before."""
        earlier, recent = self._errors[:-_IDLE_STAGES], self._errors[-_IDLE_STAGES:]
        return bool(earlier) and min(recent) >= min(earlier) and super()._is_at_rounding

    def step(self, meter: Meter) -> str | None:
        obstacle = super().step(meter)
        if obstacle is None and (error := self._error_of(self)) is not None:
            self._errors.append(error)
        return "the last stages gained nothing" if obstacle == AT_ROUNDING else obstacle
