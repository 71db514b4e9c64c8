"""What a model offers whose fields can be integrated over, with the weight exp(−action)."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence

from collective.algebra.polynomial import Polynomial
from collective.engine.ability import Ability
from collective.engine.saddle.solver import Saddle, Stage
from collective.support.accuracy import Estimate


class Integrator(Saddle):
    @abstractmethod
    def free_energies(self, stages: Sequence[Stage]) -> Iterator[Estimate]:
        """−ln(Z/Z0)/N² at each stage, with what is unknown of it at that stage."""


class Integrals(Ability):
    what = "matrix integrals"

    @abstractmethod
    def integrator(self, action: Polynomial, d: int, length: int | None) -> Integrator:
        """The action is divided by N², and each of its traces by N."""
