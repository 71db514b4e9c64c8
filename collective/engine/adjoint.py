"""What a model offers whose states may also lie in the adjoint representation."""

from abc import abstractmethod

from collective.engine.ability import Ability
from collective.engine.counting import Counting


class AdjointStates(Ability):
    """Its `basis` takes a cut that is adjoint, or that has a probe."""

    what = "adjoint representation"

    @abstractmethod
    def adjoint_counting(self) -> Counting:
        """Of whole multiplets."""
